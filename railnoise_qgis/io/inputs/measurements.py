"""Read tables of measurements, which have a row for each microphone or for each band."""

import numpy as np
import pandas as pd

from ...acoustics.spectra import OCTAVES, THIRDS
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.messages import msg
from ..formats.table import Table

LOWEST, HIGHEST = 125, 4000  # Hz; a spectrum must cover these octaves


def number_events(table: Table, *names: str) -> tuple[Array, list[int]]:
    """Number the rows from 0, alike where they agree in these fields; and give the first row of each number."""
    if not len(table):
        raise InputError(
            msg("{layer}: the table has no rows. Fill it in, or check any filter or selection.", layer=table.layer.name)
        )
    codes = (
        pd.factorize(pd.Series(list(zip(*map(table.texts, names), strict=True))))[0]
        if names
        else np.zeros(len(table), int)
    )
    return codes, np.unique(codes, return_index=True)[1].tolist()


def per_event(table: Table, name: str, events: Array, firsts: list[int]) -> Array:
    """A field that all rows of an event must agree in."""
    values = table.numbers(name)
    if (differs := values != values[firsts][events]).any():
        table.fail(
            int(differs.argmax()),
            name,
            msg(
                "differs from the {values:g} in this event's first row. Make them alike.",
                values=values[firsts][events][differs][0],
            ),
        )
    return values[firsts]


def read_spectra(table: Table, events: Array, *names: str) -> tuple[Array, Array]:
    """The bands [Hz] that the table has, octaves or thirds, and the fields' values, shape (field, event, band)."""
    frequency = table.numbers("frequency", whole=True)
    apart = np.abs(np.log(frequency[:, None] / np.array(THIRDS)))
    if (odd := apart.min(axis=1) > 0.03).any():
        table.fail(
            int(odd.argmax()),
            "frequency",
            msg("is not the centre of an octave or a third from 50 Hz to 10 kHz. Correct it."),
        )
    nominal = np.array(THIRDS)[apart.argmin(axis=1)]
    known = np.array(OCTAVES if np.isin(nominal, OCTAVES).all() else THIRDS)
    margin = 1.0 if len(known) == len(OCTAVES) else 1.25
    bands = known[(known >= min(nominal.min(), LOWEST / margin)) & (known <= max(nominal.max(), HIGHEST * margin))]
    places = events * len(bands) + np.searchsorted(bands, nominal)
    if (twice := pd.Series(places).duplicated().to_numpy()).any():
        table.fail(
            int(twice.argmax()),
            "frequency",
            msg("comes twice in one spectrum. Delete one row, or give it another 'event'."),
        )
    if (absent := ~np.isin(np.arange((events.max() + 1) * len(bands)), places).reshape(-1, len(bands))).any():
        event = int(absent.any(axis=1).argmax())
        problem = msg(
            "the spectrum that starts here lacks {bands} Hz. Add a row for each.",
            bands=listing(bands[absent[event]], 24),
        )
        table.fail(int((events == event).argmax()), None, problem)
    columns = []
    for name in names:
        values = table.numbers(name)
        if np.isnan(values).any():
            table.fail(int(np.isnan(values).argmax()), name, msg("is empty. Fill it in."))
        columns.append(values[np.argsort(places)].reshape(-1, len(bands)))
    return bands, np.array(columns)
