"""Registers' ways of writing that a height is not known."""

import re

import numpy as np
import pandas as pd

from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from .table import EMPTY, Table

FEW = 0.1  # of a layer
_CODE = re.compile(r"-1|-9+|9{4,}|-1000|-32768|-3\.40\d*e\+38|-340\d{36}|\?+|unknown|inconnue?|unbekannt|onbekend")
_NO_HEIGHT = re.compile(r"-[\d.,]+|999|\D+")


def empty_unknown(table: Table, name: str) -> None:
    """Empty the cells that hold a code for 'unknown'; and negative numbers and words too, if they are few."""
    if (column := table.column(name)) is None:
        return
    if pd.api.types.is_numeric_dtype(table.frame[column]) and table.frame[column].dropna().between(0, 998).all():
        return
    codes, texts = pd.factorize(np.array([text.casefold() for text in table.texts(name)], object))
    is_code = np.array([bool(_CODE.fullmatch(text)) for text in texts], bool)[codes]
    is_odd = np.array([bool(_NO_HEIGHT.fullmatch(text)) and text not in EMPTY for text in texts], bool)[codes]
    if (unknown := is_code | (is_odd & ((is_odd & ~is_code).sum() <= FEW * len(table)))).any():
        log.warning(
            msg(
                "{layer}: the field '{column}' of {features} holds {values}, which counts as unknown.",
                layer=table.layer.name,
                column=column,
                features=table.describe(unknown),
                values=listing(texts[np.unique(codes[unknown])]),
            )
        )
        table.frame = table.frame.assign(**{column: table.frame[column].mask(unknown)})
