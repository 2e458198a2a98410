"""Read the buildings of CityJSON 1.0 to 2.0, and of its text sequences."""

import json
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ....arrays import Array
from .model import Building, CityModel, Face, best_detail

# How many lists deep the faces lie in each type's `boundaries`.
_DEPTHS = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2}


def read_cityjson(file: IO[bytes]) -> CityModel:
    """A sequence's first line states the CRS and the scale for the features on the others."""
    documents = _documents(file.read().decode("utf-8-sig"))
    head = next(documents)
    transform, buildings = head.get("transform", {"scale": 1.0, "translate": 0.0}), []
    for document in (head, *documents):
        vertices = np.array(document["vertices"], float).reshape(-1, 3) * transform["scale"] + transform["translate"]
        objects = document["CityObjects"]
        for name, own in objects.items():
            if own["type"] == "Building":
                fields = {k: value for k, value in own.get("attributes", {}).items() if np.isscalar(value)}
                buildings.append(Building({"id": name} | fields, _faces(own, objects, vertices)))
    return CityModel(buildings, head.get("metadata", {}).get("referenceSystem"))


def _documents(text: str) -> Iterator[dict[str, Any]]:
    decoder, at = json.JSONDecoder(), text.find("{")
    while at >= 0:
        document, end = decoder.raw_decode(text, at)
        yield document
        at = text.find("{", end)


def _faces(building: dict[str, Any], objects: dict[str, Any], vertices: Array) -> list[Face]:
    """Those of a building and its parts. Its outline at LoD0 counts only where the parts have none."""
    parts = [objects[name] for name in building.get("children", ()) if name in objects]
    faces = [face for part in parts if part["type"] == "BuildingPart" for face in _faces(part, objects, vertices)]
    shapes = {float(own["lod"]): own for own in building.get("geometry", ()) if own["type"] in _DEPTHS}
    if shape := best_detail({lod: own for lod, own in shapes.items() if lod >= 1 or not faces}):
        surfaces = shape["boundaries"]
        for _ in range(_DEPTHS[shape["type"]]):
            surfaces = [inner for outer in surfaces for inner in outer]
        faces += [[vertices[ring] for ring in surface] for surface in surfaces]
    return faces
