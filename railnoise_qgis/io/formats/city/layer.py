"""City models as a layer of buildings: one file, or the tiles in a folder or a ZIP, gzipped or not."""

import gzip
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ....arrays import Array
from ....core.errors import InputError, count, listing
from ....core.feedback import log
from ....core.messages import msg
from .. import limits
from .citygml import read_citygml
from .cityjson import read_cityjson
from .model import Building, CityModel

SUFFIXES = (".gml", ".citygml", ".xml", ".json", ".cityjson", ".jsonl")
NESTING = 3  # archives within archives
HEAD = 65_536  # bytes in which a file says what it is
# The German surveying offices (AdV) have names of their own for their CRSs.
_ADV = {"ETRS89_UTM32": 25832, "ETRS89_UTM33": 25833} | {f"DE_DHDN_3GK{zone}": 31464 + zone for zone in range(2, 6)}
# And codes for what a building is for. The first that fits counts.
_USES = (
    (r"31001_(1\d{3}|23[12]0|3100)", "residential"),
    (r"31001_(302[0-3]|3065)", "school"),
    (r"31001_305[12]", "hospital"),
    (r"51009_161[01]", "roof"),
    (r"53001_18\d\d", "bridge"),
    (r"31001_9998", ""),
    (r"\d{5}_\d{4}", "other"),
)
_BROKEN = (OSError, EOFError, SyntaxError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
Reader = Callable[[IO[bytes]], CityModel]


def is_city_model(path: Path) -> bool:
    """Whether a file, or any under a folder or in a ZIP, is CityGML or CityJSON."""
    with suppress(OSError, EOFError, zipfile.BadZipFile):
        return any(_reader_for(file) for _, file in _files(path))
    return False


def _reader_for(file: IO[bytes]) -> Reader | None:
    head = file.read(HEAD).replace(b"\0", b"")  # which leaves the ASCII of UTF-16
    file.seek(0)
    if re.search(rb"<(\w+:)?CityModel\b", head):
        return read_citygml
    return read_cityjson if b'"CityJSON"' in head or b'"CityObjects"' in head else None


def _files(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    for own in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if own.is_file() and _may_hold_model(own.name):
            with own.open("rb") as file:
                yield from _unpacked(own.name, file, NESTING)


def _may_hold_model(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((*SUFFIXES, ".zip")) and not Path(name).name.startswith(".")


def _unpacked(name: str, file: IO[bytes], nesting: int) -> Iterator[tuple[str, IO[bytes]]]:
    if name.lower().endswith(".zip") and nesting:
        with zipfile.ZipFile(file) as archive:
            for member in filter(_may_hold_model, sorted(archive.namelist())):
                with archive.open(member) as inner:
                    yield from _unpacked(member, inner, nesting - 1)
    else:
        yield name, cast("IO[bytes]", gzip.GzipFile(fileobj=file)) if name.lower().endswith(".gz") else file


def read_city_model(path: Path, role: str) -> gpd.GeoDataFrame:
    """The buildings, counted from 1, each as a multipolygon of its faces, with its attributes."""
    if role != "buildings":
        raise InputError(msg("{role}: {path} is a city model, which gives buildings alone.", role=role, path=path))
    rows, solids, systems, vertices, name = [], [], [], 0, path.name
    try:
        for name, file in _files(path):
            if (reader := _reader_for(file)) is None:
                _skip(name, file)
                continue
            model = reader(file)
            rows += [building.fields for building in model.buildings]
            solids += list(own := _multipolygons(model.buildings))
            systems.append(_crs(model.crs))
            vertices += shapely.get_num_coordinates(own).sum()
            limits.check_size(role, vertices, limits.VERTICES, "vertices")
    except InputError:
        raise
    except (*_BROKEN, zipfile.BadZipFile, shapely.errors.GEOSException) as error:
        raise InputError(
            msg(
                "buildings: the city model {name} is damaged ({error}). Fetch it again, or save it as a GeoPackage.",
                name=name,
                error=error,
            )
        ) from error
    if len(stated := {crs.name: crs for crs in systems if crs}) > 1:
        raise InputError(
            msg("buildings: the tiles in {path} have the CRSs {names}. Keep one.", path=path, names=listing(stated))
        )
    fields = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1)).drop(columns="geometry", errors="ignore")
    return _with_our_fields(gpd.GeoDataFrame(fields, geometry=solids, crs=next(iter(stated.values()), None)))


def _skip(name: str, file: IO[bytes]) -> None:
    """Plain XML and JSON may be a tile's metadata. Anything else is a tile that has not arrived whole."""
    if not name.lower().endswith((".xml", ".json")) or name.lower().endswith(".city.json") or not file.read(1):
        raise ValueError(msg("it is empty, or of another format"))
    log.info(msg("buildings: {name} is no city model, and is left out.", name=name))


def _multipolygons(buildings: list[Building]) -> Array:
    """None for a building without faces."""
    solids = np.full(len(buildings), None, object)
    faces = [(k, face) for k, own in enumerate(buildings) for face in own.faces if face and len(face[0]) > 2]
    if rings := [(k, ring) for k, (_, face) in enumerate(faces) for ring in face if len(ring) > 2]:
        of_vertex = np.repeat(np.arange(len(rings)), [len(ring) for _, ring in rings])
        closed = shapely.linearrings(np.concatenate([ring for _, ring in rings]), indices=of_vertex)
        polygons = shapely.polygons(closed, indices=[k for k, _ in rings])
        shapely.multipolygons(polygons, indices=[k for k, _ in faces], out=solids)
    return solids


def _crs(name: str | None) -> pyproj.CRS | None:
    """From any of the ways to write one; None if it is not known."""
    codes = [code for word, code in _ADV.items() if word in (name or "")]
    codes += re.findall(r"EPSG\D+(?:[\d.]+[:/])?(\d{4,5})\b", name or "", re.IGNORECASE)
    with suppress(pyproj.exceptions.CRSError):
        return pyproj.CRS("+".join(f"EPSG:{code}" for code in codes))
    return None


def _with_our_fields(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With our fields where the model gives them, and without the bridges that it has among its buildings."""
    if "measuredHeight" in frame and "height" not in frame:  # for a footprint at LoD0
        xyz, owner = shapely.get_coordinates(frame.geometry.to_numpy(), include_z=True, return_index=True)
        rises = pd.Series(xyz[:, 2]).groupby(owner).agg(np.ptp).reindex(range(len(frame))).to_numpy()
        frame["height"] = frame["measuredHeight"].where(rises < 0.5)
    if "storeysAboveGround" in frame and "floors" not in frame:
        frame["floors"] = frame["storeysAboveGround"]
    if (functions := frame.filter(["function", "citygml_function"])).empty or "use" in frame:
        return frame
    codes = functions.iloc[:, 0].fillna("").astype(str)
    uses = {code: next((use for form, use in _USES if re.fullmatch(form, code)), "") for code in codes.unique()}
    frame["use"] = codes.map(uses)
    if bridges := int((frame["use"] == "bridge").sum()):
        log.warning(
            msg(
                "buildings: the city model has {bridges}, which are left out. Mark a railway's in its tracks.",
                bridges=count(bridges, "bridge"),
            )
        )
    return frame[frame["use"] != "bridge"]
