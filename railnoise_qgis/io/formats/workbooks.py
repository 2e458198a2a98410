"""Choose the sheet that holds a table, or join those that each hold a part of the traffic."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...acoustics.indicators import PERIODS
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from . import headings, rates, units, weekdays
from .cells import Grid, as_text, words
from .header import Names, find_header
from .layout import Laid, lay_out

_AMOUNTS = frozenset({*PERIODS, "time", *(f"idling_{period}" for period in PERIODS)})


def _fields(grid: Grid, names: Names) -> set[str]:
    """The fields that a sheet has, if it has any rows."""
    header = find_header(grid, names)
    found = {names.meaning(name) for name in header.names} - {""}
    if names.bands(header.names):
        found |= {field.name for field in names.layer.fields if field.unit in ("Hz", "dB")}
    return found if max(grid.rows, default=0) > max(header.rows, default=0) else set()


def read_workbook(grids: list[Grid], path: Path, names: Names) -> Laid:
    """The table of a workbook. No other sheet that looks like such a table is left out without a warning."""
    layer, fields = names.layer, [_fields(grid, names) for grid in grids]
    needed, most = {field.name for field in layer.fields if field.required}, max(map(len, fields))
    is_traffic = layer.name == "traffic"

    def is_whole(own: set[str]) -> bool:
        if is_traffic:
            return needed <= own and bool(own & _AMOUNTS)
        return needed <= own if needed else len(own) >= min(most, 2) > 0

    whole = [grid for grid, own in zip(grids, fields, strict=True) if is_whole(own)]
    chosen = [grid for grid in whole if not grid.is_hidden] or whole
    chosen = chosen or [max(grids, key=lambda grid: names.score(find_header(grid, names).names))]
    others = [
        grid.name
        for grid, own in zip(grids, fields, strict=True)
        if all(grid is not one for one in chosen)
        and (is_whole(own) or (is_traffic and own & _AMOUNTS and len(own) > 2))
    ]
    if others:
        log.warning(
            msg(
                "{what}: these sheets look like such a table too, but are hidden or lack a field, and are left out: "
                "{sheets}. Complete them, or choose one sheet, as '{path}|layername=NAME'.",
                what=layer.name,
                sheets=listing(others),
                path=path,
            )
        )
    if len(chosen) == 1:
        if len(grids) > 1:
            log.info(msg("{what}: the sheet '{name}' is read.", what=layer.name, name=chosen[0].name))
        return lay_out(chosen[0], names, layer.name)
    sheets = [grid.name for grid in chosen]
    if is_traffic and not any(headings.scenario_words(name) or weekdays.day_types([name]) for name in sheets):
        parts = {grid.name: lay_out(grid, names, f"{layer.name} ({grid.name})") for grid in chosen}
        if joined := _joined(parts, names):
            log.warning(
                msg(
                    "{what}: the sheets {sheets} list different trains, and are added up. To read only one, give "
                    "'{path}|layername=NAME'.",
                    what=layer.name,
                    sheets=listing(sheets),
                    path=path,
                )
            )
            return joined
    raise InputError(
        msg(
            "{what}: {path} has the layers {best}. Choose one, as '{path}|layername=NAME'.",
            what=layer.name,
            path=path,
            best=listing(sheets),
        )
        + msg(" If they belong together, put their rows on one sheet.")
    )


def _joined(parts: dict[str, Laid], names: Names) -> Laid | None:
    """The sheets as one table, if they are laid out alike, in the same units, and no train of a track is on two."""
    frames, said = [], set()
    seen: set[tuple[str, ...]] = set()
    spelt: dict[str, tuple[str, str, str]] = {}
    merged: dict[str, frozenset[str]] = {}
    speed = names.layer.field("speed")
    for sheet, (frame, stated) in parts.items():
        columns = {names.meaning(name) or name: name for name in frame.columns if name}
        if len(columns) < sum(map(bool, frame.columns)):
            return None
        keys = {
            tuple(words(as_text(cell)) for cell in own)
            for own in frame[[columns["track_id"], columns["train"]]].to_numpy()
        }
        if keys & seen:
            return None
        seen |= keys
        for meant, name in columns.items():
            heading = (name, stated.units.get(name, ""), stated.groups.get(name, ""))
            if list(map(words, spelt.setdefault(meant, heading))) != list(map(words, heading)):
                return None
        noted = {rate for note in stated.notes for rate in rates.rates_in_note(note)[0]}
        speeds = {factor for note in stated.notes for factor in units.units_among(note, speed)}
        said.add((frozenset(columns) & {*PERIODS, "time"}, frozenset(noted), frozenset(speeds - {1})))
        own = frame[list(columns.values())].set_axis([spelt[meant][0] for meant in columns], axis=1)
        frames.append(own.set_axis([f"{sheet}!{number}" for number in frame.index]))
        for name, rows in stated.merged.items():
            merged[name] = merged.get(name, frozenset()) | {f"{sheet}!{number}" for number in rows}
    if len(said) > 1:
        return None
    stated = replace(
        next(iter(parts.values())).stated,
        units={name: unit for name, unit, _ in spelt.values() if unit},
        groups={name: group for name, _, group in spelt.values() if group},
        merged=merged,
        blocks={f"{sheet}!{row}": title for sheet, own in parts.items() for row, title in own.stated.blocks.items()},
        notes=tuple(note for own in parts.values() for note in own.stated.notes),
        sections=tuple(note for own in parts.values() for note in own.stated.sections),
    )
    return Laid(pd.concat(frames), stated)
