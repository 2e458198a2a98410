"""Read the buildings of CityJSON 1.0 to 2.0, and of its text sequences."""

import json
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ....arrays import Array
from .model import Building, CityModel, Shell, with_parts

# How many lists deep the faces lie in each type's `boundaries`.
_DEPTHS = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2}


def read_cityjson(file: IO[bytes]) -> CityModel:
    """A sequence's first line states the CRS and the scale for the features on the others."""
    documents = _documents((data := file.read()).decode(json.detect_encoding(data)))
    head = next(documents)
    transform, buildings = head.get("transform", {"scale": 1.0, "translate": 0.0}), []
    for document in (head, *documents):
        vertices = np.array(document["vertices"], float).reshape(-1, 3) * transform["scale"] + transform["translate"]
        objects = document["CityObjects"]
        for name, own in objects.items():
            if own["type"] == "Building":
                fields = {k: value for k, value in own.get("attributes", {}).items() if np.isscalar(value)}
                buildings.append(Building({"id": name} | fields, _shell(own, objects, vertices).faces))
    return CityModel(buildings, head.get("metadata", {}).get("referenceSystem"))


def _documents(text: str) -> Iterator[dict[str, Any]]:
    decoder, at = json.JSONDecoder(), text.find("{")
    while at >= 0:
        document, end = decoder.raw_decode(text, at)
        yield document
        at = text.find("{", end)


def _shell(building: dict[str, Any], objects: dict[str, Any], vertices: Array) -> Shell:
    def faces_of(shape: dict[str, Any]) -> list[list[Array]]:
        surfaces = shape["boundaries"]
        for _ in range(_DEPTHS[shape["type"]]):
            surfaces = [inner for outer in surfaces for inner in outer]
        return [[vertices[ring] for ring in surface] for surface in surfaces]

    children = [objects[name] for name in building.get("children", ()) if name in objects]
    parts = [_shell(part, objects, vertices) for part in children if part["type"] == "BuildingPart"]
    shapes = {float(own["lod"]): own for own in building.get("geometry", ()) if own["type"] in _DEPTHS}
    return with_parts(shapes, faces_of, parts)
