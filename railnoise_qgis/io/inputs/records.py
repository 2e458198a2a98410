"""Read hourly weather records."""

import re
from collections.abc import Callable, Collection, Mapping

import numpy as np
import pandas as pd

from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...settings import RecordSettings
from ...weather.records import CLOUD, Hours, is_wet
from ..formats import quantities
from ..formats.cells import unit_in, words
from ..formats.table import Table
from ..formats.times import find_zone, read_times
from ..formats.units import factor as factor_of

# For each field: its option, the least and most that it can be, and its units in m/s, oktas or W/m2. The first is the
# default.
UNITS = {
    "wind_speed": (
        "wind_unit",
        0,
        75,
        {"m/s": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "0.1 m/s": 0.1},
    ),
    "cloud": ("cloud_unit", 0, 9, {"oktas": 1, "percent": 0.08, "tenths": 0.8, "fraction": 8}),  # 9 is fog
    "radiation": ("radiation_unit", -50, 1500, {"w/m2": 1, "j/cm2": 1e4 / 3600, "kj/m2": 1 / 3.6, "mj/m2": 1e6 / 3600}),
}
SPELLINGS = {
    **dict.fromkeys(("kt", "kts", "kn", "knot"), "knots"),
    **dict.fromkeys(("okta", "octas", "1/8"), "oktas"),
    **dict.fromkeys(("kmh", "kph"), "km/h"),
    **{
        "%": "percent",
        "0-1": "fraction",
        "1/10": "tenths",
        "wh/m2": "w/m2",
        "ms-1": "m/s",
        "ms": "m/s",
        "mps": "m/s",
        "0.1m/s": "0.1 m/s",
    },
}
VARIABLE = np.inf
COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
DIRECTION_WORDS = {word: 22.5 * k for k, word in enumerate(COMPASS)} | dict.fromkeys(
    ("vrb", "var", "variable", "calm", "990"), VARIABLE
)
CALM = 0.5  # m/s; a record of less wind needs no direction
STORMY = 9.0  # m/s; few stations have a higher mean
_MISSING = msg("or name it as a code for a missing value (--missing)")


def _spelt(unit: str) -> str:
    plain = re.sub(r"[ ()\[\]]|^(?:in|en) ", "", unit.casefold().replace("²", "2"))
    return SPELLINGS.get(plain, plain)


def _stated_unit(table: Table, name: str) -> str:
    """The unit in brackets in a field's name, or under it, or at the end of the name or of the heading above."""
    column = table.column(name) or ""
    if unit := unit_in(column) or table.stated.units.get(column):
        return _spelt(unit)
    for heading in (column, table.stated.groups.get(column, "")):
        parts = words(heading).replace(" per ", "/").split()
        for end in filter(None, ("/".join(parts[-2:]), "".join(parts[-1:]))):
            if _spelt(end) in UNITS[name][3]:
                return _spelt(end)
    return ""


def _readings(
    table: Table,
    name: str,
    meant: Mapping[str, float],
    missing: Collection[float],
    factor: Callable[[str], float | None],
) -> Array:
    """A field's values, times the `factor` of each cell's unit. Those for `missing` ones are NaN."""
    cells = quantities.written(table, name, {"#n/a": np.nan, "#nv": np.nan, **meant})
    by_unit = {unit: factor(unit) or np.nan for unit in set(cells.units)}
    factors = np.array([by_unit[unit] for unit in cells.units], float)
    quantities.refuse_others(table, name, cells.is_wrong | np.isnan(factors))
    return np.where(np.isin(cells.values, list(missing)), np.nan, cells.values) * factors


def _plain_readings(table: Table, name: str, meant: Mapping[str, float], missing: Collection[float]) -> Array:
    """The values of a field that has one unit of ours."""
    field, column = table.layer.field(name), table.column(name)
    usual = quantities.heading_factor(table, field, column) if column else 1.0
    return _readings(table, name, meant, missing, lambda unit: factor_of(unit, field) if unit else usual)


def _unit(table: Table, name: str, options: RecordSettings) -> str:
    option, _, _, units = UNITS[name]
    chosen, flag = options.value(option), f"--{option.replace('_', '-')}"
    if named := _stated_unit(table, name):
        if named in units and chosen in (None, named):
            return str(named)
        if named in units or chosen is None:
            raise InputError(
                msg(
                    "records: the field '{column}' names a unit that is not {chosen}. Rename it, or choose its "
                    "unit ({flag}) from {units}.",
                    column=table.column(name),
                    chosen=chosen or msg("known"),
                    flag=flag,
                    units=listing(units),
                )
            )
    if chosen is None and table.has(name):
        log.default(
            msg(
                "records: no unit for '{name}'; default: {next} ({flag}).", name=name, next=next(iter(units)), flag=flag
            )
        )
    return str(chosen or next(iter(units)))


def _checked(table: Table, name: str, values: Array, least: float, most: float, remedy: str) -> Array:
    if (wrong := np.isfinite(values) & ((values < least) | (values > most))).any():
        table.fail(
            int(wrong.argmax()), name, msg("is out of range. {remedy}, {missing}.", remedy=remedy, missing=_MISSING)
        )
    return values


def _quantity(table: Table, name: str, options: RecordSettings) -> Array:
    option, least, most, units = UNITS[name]
    unit = _unit(table, name, options)
    values = _readings(table, name, {"calm": 0.0}, options.missing or (), lambda own: units.get(_spelt(own) or unit))
    remedy = msg(
        "Give {least:.4g} to {most:.4g} {unit}, choose another unit (--{replace})",
        least=least / units[unit],
        most=most / units[unit],
        unit=unit,
        replace=option.replace("_", "-"),
    )
    return _checked(table, name, values, least, most + 1e-6, remedy)


def _drop(table: Table, reasons: Mapping[str, Array]) -> Array:
    """Count the records that each reason leaves out, and return which remain."""
    kept = np.ones(len(table), bool)
    for reason, rows in reasons.items():
        if (rows & kept).any():
            log.warning(
                msg("records: dropped {features} {reason}.", features=table.describe(rows & kept), reason=reason)
            )
        kept &= ~rows
    return kept


def read_hours(table: Table, options: RecordSettings) -> Hours:
    """The valid hours, by the options of the job `occurrence`. Of several records in one hour, the first counts."""
    if not len(table):
        raise InputError(msg("records: the table has no rows. Give hourly records, or check any filter or selection."))
    zone, missing = find_zone(options.time_zone), options.missing or ()
    times, skipped = read_times(table, zone, options.record_clock, options.time_format)
    speed, cloud, radiation = (_quantity(table, name, options) for name in UNITS)
    direction = _checked(
        table,
        "wind_direction",
        _plain_readings(table, "wind_direction", DIRECTION_WORDS, missing),
        0,
        360,
        msg("Give 0 to 360 degrees"),
    )
    rain = _checked(table, "rain", _plain_readings(table, "rain", {}, missing), 0, 500, msg("Give 0 to 500 mm"))

    reasons = {
        msg("at a time that the local clock skips in spring, so the records may follow another clock"): skipped,
        msg("without a time"): times.isna().to_numpy(),
        msg("without a wind speed"): np.isnan(speed),
        msg("with wind but no direction"): np.isnan(direction) & (speed >= CALM),
    }
    utc, valid = times.to_numpy("datetime64[s]"), ~np.any(list(reasons.values()), axis=0)
    order = np.argsort(utc, kind="stable")[: times.notna().sum()]
    first = order[valid[order]][np.unique(utc[order[valid[order]]].astype("datetime64[h]"), return_index=True)[1]]
    kept = _drop(table, reasons | {msg("in an hour that already has a record"): ~np.isin(np.arange(len(table)), first)})
    if not kept.any():
        raise InputError(
            msg("records: none has a time and a wind. Check the fields, and the codes for missing values.")
        )
    table.note_default(np.isnan(cloud), "cloud", msg("{cloud:g} oktas", cloud=CLOUD))
    table.note_default(np.isnan(radiation), "radiation", msg("estimated from the sun and the cloud"))
    table.note_default(np.isnan(rain), "rain", msg("none"))
    _doubt_wind(table, speed[first], direction[first])

    wet = np.zeros(len(table), bool)
    wet[order] = is_wet(utc[order], np.where(times.duplicated(), 0, rain)[order])
    local = pd.DatetimeIndex(utc[first], tz="UTC").tz_convert(zone)
    direction[direction == VARIABLE] = np.nan
    columns = speed, direction, np.minimum(cloud, 8), radiation, wet
    return Hours(utc[first], (local.hour + local.minute / 60).to_numpy(), *(values[first] for values in columns))


def _doubt_wind(table: Table, speed: Array, direction: Array) -> None:
    if speed.mean() > STORMY:
        log.warning(
            msg(
                "records: the mean wind speed is {mean:.1f} m/s, which is rare. Is its unit right (--wind-unit)?",
                mean=speed.mean(),
            )
        )
    known = np.unique(direction[np.isfinite(direction)])
    if len(known) > 8 and known[-1] <= 36:
        raise InputError(
            msg(
                "records, field '{column}': no direction is over 36, so they seem to be in tens of degrees or in "
                "radians. Convert them to degrees.",
                column=table.column("wind_direction"),
            )
        )
