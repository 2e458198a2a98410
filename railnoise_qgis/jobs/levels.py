"""The job `levels`: the indicators at given receivers."""

import numpy as np
import pandas as pd

from ..acoustics.indicators import PERIOD_COUNT, PERIODS
from ..acoustics.spectra import centres, to_decibels
from ..io.results import write_table
from ..mapping.receivers import INDOORS
from .campaign import energies_at
from .common import long_term, method_of, open_inputs
from .engines import model_of
from .receivers import note_missing, place_receivers, with_levels
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write the receivers with their levels."""
    with open_inputs(run) as inputs:
        receivers, xyz, covered = place_receivers(run, inputs)
        model, measure = model_of(run, inputs), long_term(run)
        energy, indoors = np.zeros((len(xyz), *model.shape)), np.zeros(len(xyz), bool)
        energy[covered], places = energies_at(model, xyz[covered])
        indoors[covered] = places == INDOORS
    note_missing(run, receivers, covered, indoors, energy.sum(axis=(1, 2)) > 0)

    levels = pd.DataFrame(to_decibels(measure.of(energy)), columns=measure.names)
    for name in [name.removesuffix("_basic") for name in measure.names if name.endswith("_basic")]:
        levels[f"{name}_meteo"] = levels[f"{name}_direct"] - levels[f"{name}_basic"]
    if run.options["bands"]:
        bands = method_of(run).bands
        own = energy[:, :PERIOD_COUNT, np.isin(centres(energy.shape[2]), bands)]
        levels[[f"l{period}_{band}" for period in PERIODS for band in bands]] = to_decibels(own).reshape(len(xyz), -1)
    table = with_levels(receivers, levels)
    write_table(run.scratch["output"], "levels", table, run.tags)
    return Result(table=table)
