"""Read measured rail roughness: third-octave spectra by wavelength, as rows or as columns."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...acoustics.spectra import to_decibels, to_energy
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import WAVELENGTHS
from ...emission.cnossos import MINIMUM_SPEED, MINIMUM_TRAM_SPEED
from ...emission.traffic import Flow
from ..formats.cells import as_text, words
from ..formats.numerals import wavelength_in
from ..formats.quantities import numeral
from ..formats.table import Table
from .track_tables import matching_tracks, refuse_empty, tracks_of_rows, whole_tracks

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
OFF_CENTRE = 0.06  # by which a wavelength may miss a third's nominal centre, in its natural logarithm
FEWEST_BANDS = 3
LOUDEST_BANDS = (400.0, 3150.0)  # Hz; rolling noise between these decides the A-weighted level
_RAIL = re.compile(r"^[lr]$|^[lr] db\b|\b(?:left|right|links|rechts|gauche|droite?)\b")  # in a heading's words

Measured = tuple[float | None, ...]  # levels [dB re 1 um] at the catalogue's WAVELENGTHS, and None outside the range


class _Readings(NamedTuple):
    """For each cell of levels: its track, its wavelength with any unit that is written beside it, and its level."""

    tracks: Array
    wavelengths: Array
    units: Array
    levels: Array


def read_roughness(table: Table, track_ids: list[str]) -> dict[str, Measured]:
    """By track, the energy mean of all its spectra, such as those of both rails."""
    refuse_empty(table)
    readings = _by_rows(table, track_ids) if table.has("wavelength") else _by_columns(table, track_ids)
    bands = _bands(readings.wavelengths * _millimetres(table, readings))
    spectra = {}
    for track in filter(None, dict.fromkeys(readings.tracks)):
        own = (readings.tracks == track) & ~np.isnan(readings.levels) & (bands >= 0)
        counts = np.bincount(bands[own], minlength=len(WAVELENGTHS))
        known = np.flatnonzero(counts)
        if len(known) < FEWEST_BANDS or np.median(np.diff(known)) > 1:
            raise InputError(
                msg(
                    "measured_roughness: the track '{track}' has no spectrum in thirds of an octave. Give levels for "
                    "at least {number} neighbouring thirds.",
                    track=track,
                    number=FEWEST_BANDS,
                )
            )
        means = to_decibels(np.bincount(bands[own], to_energy(readings.levels[own]))[known] / counts[known])
        levels = np.interp(np.arange(len(WAVELENGTHS)), known, means, np.nan, np.nan)
        if gaps := [f"{WAVELENGTHS[k]:g}" for k in np.flatnonzero(~np.isnan(levels) & (counts == 0))]:
            log.warning(
                msg(
                    "measured_roughness: the track '{track}' lacks {wavelengths} mm; default: between the "
                    "neighbouring levels.",
                    track=track,
                    wavelengths=listing(gaps),
                )
            )
        spectra[track] = tuple(None if np.isnan(level) else float(level) for level in levels)
        log.info(
            msg(
                "measured_roughness: the track '{track}' is measured from {shortest:g} to {longest:g} mm; spectra in "
                "the energy mean: {number}. At other wavelengths its 'rail_roughness' holds.",
                track=track,
                shortest=WAVELENGTHS[known[-1]],
                longest=WAVELENGTHS[known[0]],
                number=int(counts.max()),
            )
        )
    return spectra


def note_uncovered(tracks: Table, measured: list[Measured], flows: list[list[Flow]]) -> None:
    """Warn where the trains' speeds ask for wavelengths that matter and were not measured. Both are by feature."""
    needed: dict[tuple[str, Measured], list[float]] = defaultdict(list)
    for track_id, levels, own in zip(whole_tracks(tracks), measured, flows, strict=True):
        for flow in (flow for flow in own if levels and any(flow.trains)):
            speed = max(flow.speed, MINIMUM_TRAM_SPEED if flow.is_tram else MINIMUM_SPEED)
            needed[track_id, levels] += [1000 * speed / 3.6 / frequency for frequency in LOUDEST_BANDS]
    for (track_id, levels), wavelengths in needed.items():
        known = [wavelength for wavelength, level in zip(WAVELENGTHS, levels, strict=True) if level is not None]
        half_band = 10**0.05
        if min(wavelengths) < min(known) / half_band or max(wavelengths) > max(known) * half_band:
            log.warning(
                msg(
                    "measured_roughness: at the speeds on the track '{track}', wavelengths from {shortest:.0f} to "
                    "{longest:.0f} mm decide the level, and not all of those are measured. The rest is its "
                    "'rail_roughness'.",
                    track=track_id,
                    shortest=min(wavelengths),
                    longest=max(wavelengths),
                )
            )


def _tracks(table: Table, track_ids: list[str]) -> Array:
    """Each row's track. A table without ids will do for a layer with one track."""
    if table.has("track_id"):
        return np.array(tracks_of_rows(table, track_ids), object)
    if len(set(track_ids)) > 1:
        _require(table, "track_id")
    return np.full(len(table), track_ids[0], object)


def _require(table: Table, name: str) -> None:
    """Refuse a table that lacks a field, as if it were always required."""
    table.read_as(replace(table.layer, fields=(replace(table.layer.field(name), required=True),)), table.mapped)


def _levels(table: Table, column: str) -> Array:
    """Any one column as levels."""
    layer = replace(table.layer, fields=(table.layer.field("level"),))
    return table.read_as(layer, {"level": column}).numbers("level")


def _by_columns(table: Table, track_ids: list[str]) -> _Readings:
    """A row for each spectrum, under headings that are wavelengths."""
    headings = [(name, own) for name in table.field_names if (own := wavelength_in(name))]
    numbers = np.array([own[0] for _, own in headings])
    if len(headings) < FEWEST_BANDS:
        raise InputError(
            msg(
                "measured_roughness: there are no wavelengths; the fields are {names}. Head a column with each "
                "wavelength, or give the fields 'wavelength' and 'level', or {hint}.",
                names=listing(table.field_names),
                hint=table.mapping_hint("wavelength"),
            )
        )
    levels = np.column_stack([_levels(table, name) for name, _ in headings])
    units = np.array([own[1] for _, own in headings], object)
    of_rows = np.array([text.lower() for text in table.texts("unit")], object)[:, None]
    tracks = np.repeat(_tracks(table, track_ids), len(headings))
    return _Readings(
        tracks, np.tile(numbers, len(table)), np.where(units == "", of_rows, units).ravel(), levels.ravel()
    )


def _by_rows(table: Table, track_ids: list[str]) -> _Readings:
    """A row for each wavelength, with a column `level`, or one for each rail, or one for each track."""
    cells = [numeral(cell) for cell in table.frame[table.column("wavelength")]]
    wavelengths = np.array([cell.value if cell else np.nan for cell in cells], float)
    table.refuse(~(wavelengths > 0), "wavelength", msg("is no wavelength. Correct it."))
    of_rows = zip(cells, table.texts("unit"), strict=True)
    units = np.array([((cell and cell.unit) or unit).lower() for cell, unit in of_rows], object)
    spare = table.spare_names
    named = {name: track for name, track in zip(spare, matching_tracks(spare, track_ids), strict=True) if track}
    if named and not table.has("level") and not table.has("track_id"):
        columns = {name: np.full(len(table), track, object) for name, track in named.items()}
    else:
        rails = [name for name in spare if _RAIL.search(words(name))]
        if not rails:
            _require(table, "level")
        names = [str(table.column("level"))] if table.has("level") else rails
        columns = dict.fromkeys(names, _tracks(table, track_ids))
    log.info(msg("measured_roughness: the levels are read from {names}.", names=listing(columns, 20)))
    levels = np.concatenate([_levels(table, name) for name in columns])
    number = len(columns)
    return _Readings(np.concatenate([*columns.values()]), np.tile(wavelengths, number), np.tile(units, number), levels)


def _millimetres(table: Table, readings: _Readings) -> Array:
    """The length [mm] of each reading's unit: its own, or the table's, or the only one that its numbers can be in."""
    if strange := set(readings.units) - {"", *MILLIMETRES}:
        raise InputError(
            msg("measured_roughness: '{unit}' is no unit of wavelength. Write mm, cm or m.", unit=as_text(min(strange)))
        )
    if all(readings.units):
        return np.array([MILLIMETRES[unit] for unit in readings.units])
    stated, column = table.stated, table.column("wavelength") or ""
    heading = words(f"{column} {stated.units.get(column, '')} {stated.groups.get(column, '')}").split()
    around = words(" ".join([*stated.notes, *stated.groups.values()]))
    found = (set(readings.units) | set(heading)) & MILLIMETRES.keys() or set(
        re.findall(r"(?:wavelengths?|wellenlangen?|onde|lambda|λ) (?:in |en |per )?(mm|cm|m)\b", around)
    )
    if len(found) != 1:
        shortest, longest = readings.wavelengths.min(), readings.wavelengths.max()
        found = {
            unit
            for unit, size in MILLIMETRES.items()
            if shortest * size > 0.95 * min(WAVELENGTHS) and longest * size < 1.05 * max(WAVELENGTHS)
        }
        if len(found) != 1:
            raise InputError(
                msg(
                    "measured_roughness: the wavelengths from {shortest:g} to {longest:g} have no unit. Write mm, cm "
                    "or m in their heading, or in a field 'unit'.",
                    shortest=shortest,
                    longest=longest,
                )
            )
        log.default(
            msg(
                "measured_roughness: the wavelengths have no unit; default: {unit}, the only one that fits their "
                "range.",
                unit=min(found),
            )
        )
    return np.array([MILLIMETRES[unit or min(found)] for unit in readings.units])


def _bands(wavelengths: Array) -> Array:
    """The index of each wavelength [mm] among the catalogue's, or -1 beyond those."""
    apart = np.abs(np.log(wavelengths[:, None] / np.array(WAVELENGTHS)))
    is_centre = apart.min(axis=1) <= OFF_CENTRE
    if (odd := ~is_centre & (wavelengths > min(WAVELENGTHS)) & (wavelengths < max(WAVELENGTHS))).any():
        raise InputError(
            msg(
                "measured_roughness: {wavelength:g} mm is not the centre of a third of an octave. Export the spectrum "
                "in thirds.",
                wavelength=wavelengths[odd][0],
            )
        )
    return np.where(is_centre, apart.argmin(axis=1), -1)
