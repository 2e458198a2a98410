"""Steps that the jobs with a layer of receivers share."""

import pandas as pd

from ..errors import InputError, listing
from ..feedback import log
from ..io.inputs import Inputs
from ..io.points import read_receivers
from ..io.table import Table
from ..jit.compiler import Array
from .runner import Run


def place_receivers(run: Run, inputs: Inputs) -> tuple[Table, Array, Array]:
    """The receivers, their x, y and elevation, and which of them lie on the DEM."""
    if not inputs.has("receivers") or not len(inputs.table("receivers")):
        raise InputError("There are no receivers. Give a layer of points (--receivers).")
    receivers = inputs.features("receivers")
    xyz = read_receivers(receivers, inputs.relief, run.options["receiver_height"])
    return receivers.table, xyz, inputs.relief.covers(xyz[:, :2])


def note_missing(run: Run, receivers: Table, covered: Array, indoors: Array, heard: Array) -> None:
    """Name the receivers that have no level, with the reason."""
    reasons = {
        "off the DEM": ~covered,
        "inside a building or on its wall; a facade receiver belongs 0.1 m in front of it": indoors,
        f"with no source within {run.options['max_distance']:g} m": covered & ~indoors & ~heard,
    }
    for reason, rows in reasons.items():
        if rows.any():
            log.warning(f"receivers: no level for {receivers.describe(rows)} {reason}.")


def with_levels(receivers: Table, levels: pd.DataFrame) -> pd.DataFrame:
    """The receivers with their own fields and the given ones."""
    table = receivers.frame.reset_index(drop=True)
    if old := [name for name in table.columns if name.casefold() in levels.columns]:
        log.warning(f"receivers: the fields {listing(old)} are kept with '_input' added to their names.")
        table = table.rename(columns={name: _unused(f"{name}_input", table) for name in old})
    table[list(levels.columns)] = levels.round(3)
    return table


def _unused(name: str, table: pd.DataFrame) -> str:
    return _unused(f"{name}_input", table) if name in table.columns else name
