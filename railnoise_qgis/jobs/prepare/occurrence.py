"""The job `occurrence`: the share of favourable weather by period and direction, from hourly records."""

import numpy as np

from ...acoustics.indicators import PERIOD_COUNT, PERIODS, period_of
from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ...io.formats.layers import open_table
from ...io.inputs.occurrence import occurrence_table
from ...io.inputs.records import read_hours
from ...methods.sonrail.weather.climate import class_shares
from ...methods.sonrail.weather.table import class_table
from ...run import Result, Run, describe_settings
from ...settings import hours_of
from ...weather.occurrence import BEARINGS, WIND_HEIGHT, favourable_shares
from ...weather.records import Hours, sun_elevation, wind_at
from ...workflow.fields import field_mapping
from ..options import OccurrenceOptions

NIGHT_GLOW = 100.0  # W/m2 that no record can have with the sun 5 degrees under the horizon


def run(run: Run[OccurrenceOptions]) -> Result:
    """Write the table, and the rose if it is asked for."""
    options, starts = run.options, run.options.periods
    hours_of(run.options.periods)
    run.stage(msg("Reading the records"))
    records = open_table("records", options.records, field_mapping(run))
    hours = read_hours(records, options)
    log.info(describe_settings(run.job, options))
    sun, period = sun_elevation(hours.utc, options.latitude, options.longitude), period_of(starts, hours.clock)
    span = _check_cover(hours, sun, period)
    speed = wind_at(WIND_HEIGHT, hours.speed, options.wind_height, options.roughness)
    shares = favourable_shares(hours, speed, sun, period)
    table = occurrence_table(BEARINGS, shares, starts)
    run.write_table("output", table)
    if options.classes:
        at_10_m = wind_at(10.0, hours.speed, options.wind_height, options.roughness)
        run.write_table("classes", class_table(*class_shares(hours, at_10_m, sun, period)))
    if options.plot:
        from ...reporting.rose_plot import draw_rose  # matplotlib takes a third of a second to import

        draw_rose(run.draft("plot"), msg("Favourable weather, {span}", span=span), BEARINGS, shares, starts)
    return Result({"hours": len(hours.utc), "dropped": len(records) - len(hours.utc)}, table)


def _check_cover(hours: Hours, sun: Array, period: Array) -> str:
    """Refuse or warn of records that cannot stand for the climate, and describe their span."""
    counts = np.bincount(period, minlength=PERIOD_COUNT)
    if not counts.all():
        raise InputError(
            msg(
                "records: no valid hour lies in the {periods}. Give records from all hours of the day.",
                periods=PERIODS[counts.argmin()],
            )
        )
    first, last = hours.utc[[0, -1]].astype("datetime64[D]")
    span = msg("{hours:,} hours from {first} to {last}", hours=len(hours.utc), first=first, last=last)
    log.info(
        msg("records: {span}; ", span=span)
        + ", ".join(msg("{name} {n:,}", name=name, n=n) for name, n in zip(PERIODS, counts, strict=True))
        + "."
    )
    by_month = np.bincount(hours.utc.astype("datetime64[M]").astype(int) % 12, minlength=12)
    if by_month.min() < 0.5 * by_month.max():
        log.warning(msg("records: they do not cover all months alike, so the shares are not those of a whole year."))
    if (hours.radiation[sun < -5] > NIGHT_GLOW).sum() > 0.01 * len(sun):
        log.warning(
            msg("records: many have sunshine at night. Check the latitude, the longitude and the records' clock.")
        )
    return span
