"""The way from one CRS to another: the one that a QGIS project has chosen, or else PROJ's, which may be a guess."""

import functools
import os
from contextlib import suppress
from typing import Any

import numpy as np
import pyproj

from ..arrays import Array
from ..core.errors import InputError
from ..core.feedback import log
from ..core.messages import msg
from . import georeferencing

EARTH_RADIUS = 6_378_137.0  # m at the equator, of GRS 80 and WGS 84
NOTED_ACCURACY = 2.0  # m; the log tells of a transformation that is no better


def crs_name(crs: pyproj.CRS) -> str:
    """'EPSG:2154', or the name of a CRS without a code."""
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.name


def is_same(one: pyproj.CRS, other: pyproj.CRS) -> bool:
    """Whether x and y mean the same in both."""
    return bool(one.to_2d().equals(other.to_2d(), ignore_axis_order=True))


class Route:
    """Moves x and y of an input, which messages call `what`, from one CRS to another."""

    def __init__(self, source: pyproj.CRS, target: pyproj.CRS, what: str, heeds_project: bool = True) -> None:
        self._source, self._target, self._what = source.to_2d(), target.to_2d(), what
        try:
            chosen = _chosen_steps(self._source, self._target, what) if heeds_project else None
            self._steps = chosen or _usual_steps(self._source, self._target)
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                msg(
                    "{layer}: its CRS, {crs_name}, cannot be transformed to {other_crs}. Assign the right CRS, or "
                    "bring all layers into one.",
                    layer=what,
                    crs_name=crs_name(source),
                    other_crs=crs_name(target),
                )
            ) from error
        self._is_chosen = chosen is not None

    def move(self, x: Any, y: Any, back: bool = False) -> tuple[Array, Array]:
        """The coordinates in the target CRS, or going `back` in the source's. They are infinite where that fails."""
        for transformer, is_reversed in self._steps[:: -1 if back else 1]:
            x, y = transformer.transform(x, y, direction="INVERSE" if is_reversed != back else "FORWARD")
        return np.asarray(x, float), np.asarray(y, float)

    def note_datum(self, x: float, y: float) -> None:
        """Say how the datum is changed at a place in the source CRS, if that is in doubt or was chosen.

        By our own rule a guess is only a default where both CRSs have the ellipsoid of satellite positioning, since
        nearly all such datums agree within 2 m; and where one is the other without its datum's name.
        """
        names = {"layer": self._what, "crs_name": crs_name(self._source), "other_crs": crs_name(self._target)}
        if self._is_chosen:
            log.info(msg("{layer}: the project's transformation from {crs_name} to {other_crs} is used.", **names))
            return
        if not self._steps or _has_one_datum(self._source, self._target):
            return
        used = self._steps[0][0]
        stays = np.allclose(used.transform(x, y), (x, y), rtol=0, atol=0.01) and self._source.is_projected
        with suppress(pyproj.exceptions.ProjError):  # raised where there was no choice
            used = used.get_last_used_operation()
        if "ballpark" not in used.description.lower():
            if used.accuracy >= NOTED_ACCURACY:
                text = msg(
                    "{layer}: the change of datum from {crs_name} to {other_crs} is good to {metres:g} m.",
                    metres=used.accuracy,
                    **names,
                )
                log.info(text)
        elif (stays and _lacks_code(self._source, self._target)) or all(
            map(_is_geocentric, (self._source, self._target))
        ):
            log.default(
                msg("{layer}: no change of datum from {crs_name} to {other_crs} is known; default: none.", **names)
            )
        else:
            log.warning(
                msg(
                    "{layer}: no transformation is known here from its datum, '{datum}' of {crs_name}, to that of "
                    "{other_crs}. The two are guessed to be the same, which can misplace it by hundreds of metres. "
                    "Assign a CRS with its EPSG code, or choose a datum transformation in the QGIS project.",
                    datum=self._source.datum and self._source.datum.name,
                    **names,
                )
            )


_Steps = list[tuple[pyproj.Transformer, bool]]  # each with whether it is taken in reverse


def _usual_steps(source: pyproj.CRS, target: pyproj.CRS) -> _Steps:
    return [] if is_same(source, target) else [(pyproj.Transformer.from_crs(source, target, always_xy=True), False)]


def _lacks_code(*both: pyproj.CRS) -> bool:
    return not all(crs.to_authority(min_confidence=100) for crs in both)


def _is_geocentric(crs: pyproj.CRS) -> bool:
    return crs.ellipsoid is not None and crs.ellipsoid.semi_major_metre == EARTH_RADIUS


def _has_one_datum(one: pyproj.CRS, other: pyproj.CRS) -> bool:
    return bool(one.geodetic_crs and other.geodetic_crs and is_same(one.geodetic_crs, other.geodetic_crs))


def _chosen_steps(source: pyproj.CRS, target: pyproj.CRS, what: str) -> _Steps | None:
    """The project's way between two datums, or else through the project's CRS, as QGIS lays layers over each other."""
    told = georeferencing.current()
    if not told.operations or _has_one_datum(source, target):
        return None
    if (direct := _chosen_leg(source, target, what)) or not told.project_crs:
        return direct
    middle = pyproj.CRS(told.project_crs).to_2d()
    there, back = _chosen_leg(source, middle, what), _chosen_leg(middle, target, what)
    return (there or _usual_steps(source, middle)) + (back or _usual_steps(middle, target)) if there or back else None


def _chosen_leg(source: pyproj.CRS, target: pyproj.CRS, what: str) -> _Steps | None:
    """An operation between these very CRSs goes before one between others with their datums."""
    told, ways = georeferencing.current(), []
    for *names, pipeline in told.operations:
        ends = [pyproj.CRS(name).to_2d() for name in names]
        for (start, end), is_reversed in ((ends, False), (ends[::-1], True)):
            if _has_one_datum(source, start) and _has_one_datum(end, target) and not _has_one_datum(start, end):
                ways.append((is_same(source, start) + is_same(end, target), start, end, pipeline, is_reversed))
    if not ways:
        return None
    _, start, end, pipeline, is_reversed = max(ways, key=lambda way: way[0])
    for folder in filter(os.path.isdir, told.grid_folders):
        _search_for_grids(folder)
    try:
        step = pyproj.Transformer.from_pipeline(pipeline)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            msg(
                "{layer}: the project's datum transformation '{pipeline}' cannot be used. Install the grid that it "
                "names, or choose another (in QGIS: Project, Properties, Transformations).",
                layer=what,
                pipeline=pipeline,
            )
        ) from error
    return [*_usual_steps(source, start), (step, is_reversed), *_usual_steps(end, target)]


@functools.cache
def _search_for_grids(folder: str) -> None:
    pyproj.datadir.append_data_dir(folder)
