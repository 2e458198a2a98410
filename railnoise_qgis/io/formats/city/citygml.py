"""Read the buildings of CityGML 1.0 to 3.0.

GDAL gives each building one geometry of its own choice, without its parts, so this takes the polygons from the XML.
"""

import re
from typing import IO, Any
from xml.etree.ElementTree import Element  # nosec B405: for the type alone

import numpy as np
from defusedxml.ElementTree import iterparse

from ....arrays import Array
from .model import Building, CityModel, Face, Shell, with_parts

_DETAIL = re.compile(r"lod(\d)(?:Solid|MultiSurface|FootPrint|RoofEdge)")
_POLYGONS = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
_NOT_THE_SHELL = ("BuildingInstallation", "IntBuildingInstallation", "Room", "BuildingRoom", "Storey", "Door", "Window")


def read_citygml(file: IO[bytes]) -> CityModel:
    """Each building is dropped from memory once its faces are taken."""
    buildings, crs = [], None
    for _, element in iterparse(file):
        element.tag = element.tag.rpartition("}")[2]
        crs = crs or element.get("srsName")
        if element.tag == "Building":
            buildings.append(Building(_fields(element), _shell(element).faces))
        if element.tag in ("Building", "cityObjectMember", "appearanceMember"):
            element.clear()
    return CityModel(buildings, crs)


def _fields(building: Element) -> dict[str, Any]:
    """Its id, its simple properties and its generic attributes. The floors may be stated on a part."""
    fields = {"id": next((value for key, value in building.attrib.items() if key.endswith("}id")), None)}
    fields |= {"storeysAboveGround": building.findtext(".//storeysAboveGround")}
    for child in building:
        if text := (child.findtext("value") or child.text or "").strip():
            fields[child.get("name", child.tag)] = text
    return fields


def _shell(building: Element) -> Shell:
    shapes: dict[float, list[Element]] = {}
    parts = []
    pending = list(building)
    while pending:
        element = pending.pop()
        if element.tag == "BuildingPart":
            parts.append(_shell(element))
        elif detail := _DETAIL.fullmatch(element.tag):
            if polygons := [own for own in element.iter() if own.tag in _POLYGONS]:  # a solid may only refer to them
                shapes.setdefault(float(detail[1]), []).extend(polygons)
        elif element.tag not in _NOT_THE_SHELL:
            pending += element
    return with_parts(shapes, _faces, parts)


def _faces(polygons: list[Element]) -> list[Face]:
    return [[_ring(ring) for ring in polygon.iter("LinearRing")] for polygon in polygons]


def _ring(ring: Element) -> Array:
    texts = [own.text or "" for own in ring if own.tag in ("posList", "pos", "coordinates")]
    return np.array(" ".join(texts).replace(",", " ").split(), float).reshape(-1, 3)
