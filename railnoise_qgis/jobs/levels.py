"""The job `levels`: the indicators at given receivers."""

import numpy as np
import pandas as pd

from ..acoustics.indicators import INDICATORS, PERIODS, indicators
from ..acoustics.spectra import OCTAVES, to_decibels
from ..errors import InputError, listing
from ..feedback import log
from ..io.points import read_receivers
from ..io.results import write_table
from ..io.table import Table
from ..jit.compiler import Array
from ..mapping.receivers import INDOORS
from ..scene.site import bounds_of
from .common import build_engine, hours_of, open_inputs
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write the receivers with their levels."""
    with open_inputs(run) as inputs:
        if not inputs.has("receivers") or not len(inputs.table("receivers")):
            raise InputError("There are no receivers. Give a layer of points (--receivers).")
        receivers = inputs.features("receivers")
        xyz = read_receivers(receivers, inputs.relief, run.options["receiver_height"])
        engine = build_engine(run, inputs, bounds_of(xyz))
        covered = inputs.relief.covers(xyz[:, :2])
        energy = np.zeros((len(xyz), len(PERIODS), len(OCTAVES)))
        indoors = np.zeros(len(xyz), bool)
        energy[covered], places = engine.energies(xyz[covered], run.stage("Computing levels", covered.sum()))
        indoors[covered] = places == INDOORS
    _note_missing(receivers.table, covered, indoors, energy, run.options["max_distance"])

    levels = pd.DataFrame(indicators(energy, hours_of(run)), columns=INDICATORS)
    if run.options["bands"]:
        names = [f"l{period}_{band}" for period in PERIODS for band in OCTAVES]
        levels[names] = to_decibels(energy).reshape(len(xyz), -1)
    table = receivers.table.frame.reset_index(drop=True)
    if old := [name for name in table.columns if name.casefold() in levels.columns]:
        log.warning(f"receivers: the fields {listing(old)} are kept with '_input' added to their names.")
        table = table.rename(columns={name: _unused(f"{name}_input", table) for name in old})
    table[list(levels.columns)] = levels.round(3)
    write_table(run.scratch["output"], "levels", table, run.tags)
    return Result(table=table)


def _unused(name: str, table: pd.DataFrame) -> str:
    return _unused(f"{name}_input", table) if name in table.columns else name


def _note_missing(table: Table, covered: Array, indoors: Array, energy: Array, reach: float) -> None:
    reasons = {
        "off the DEM": ~covered,
        "inside a building or on its wall; a facade receiver belongs 0.1 m in front of it": indoors,
        f"with no source within {reach:g} m": covered & ~indoors & ~energy.any(axis=(1, 2)),
    }
    for reason, rows in reasons.items():
        if rows.any():
            log.warning(f"receivers: no level for {table.describe(rows)} {reason}.")
