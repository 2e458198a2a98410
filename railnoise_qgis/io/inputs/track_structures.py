"""Which tracks are in tunnels, and which on bridges."""

import re

import numpy as np

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import Catalogue
from ..formats.table import EMPTY, NO, YES, Table

QUIET_DECKS = YES | {"concrete", "viaduct"}
ENCLOSED = ("building_passage", "covered", "culvert", "tunnel")  # OpenStreetMap's other words for a tunnel


def read_tunnels(table: Table) -> Array:
    """Which features are tunnels."""
    return (_levels(table) < 0) | (_says(table, "tunnel") and table.flags("tunnel", ENCLOSED))


def read_structures(table: Table, catalogue: Catalogue) -> tuple[Array, Array, list[str]]:
    """Which features are tunnels, which are bridges, and the name of each one's kind of bridge."""
    tunnel, known = read_tunnels(table), [*catalogue.spectra["bridge_transfer"], "concrete"]
    names = table.names("bridge", known, "bridge", QUIET_DECKS | NO | EMPTY) if _says(table, "bridge") else None
    bridges = [
        "yes" if level > 0 and name in EMPTY else name
        for name, level in zip(names or [""] * len(table), _levels(table), strict=True)
    ]
    return tunnel, np.array([name not in NO | EMPTY for name in bridges], bool) & ~tunnel, bridges


def _says(table: Table, name: str) -> bool:
    """Whether the field `bridge` or `tunnel` says just that, and holds no levels."""
    column = table.column(name)
    return column is not None and column != table.column("relative_level") and _signed(table, name) is None


def _signed(table: Table, name: str) -> Array | None:
    """A field's whole numbers, with 0 for all else, if any is negative."""
    numbers = np.array([int(text) if re.fullmatch(r"[-+]?\d{1,3}", text) else 0 for text in table.texts(name)], int)
    return numbers if (numbers < 0).any() else None


def _levels(table: Table) -> Array:
    """Each feature's level: under 0 in a tunnel, and over 0 on a bridge."""
    source, levels = "relative_level", np.nan_to_num(table.numbers("relative_level"))
    for name in ("bridge", "tunnel"):
        if table.column(name) == table.column("relative_level") or (numbers := _signed(table, name)) is None:
            continue
        if (numbers > 0).any() and all(
            text.casefold() in NO | EMPTY for text in np.array(table.texts(name))[numbers == 0]
        ):
            source, levels = name, np.where(levels == 0, numbers, levels)
        else:
            table.refuse(
                numbers < 0,
                name,
                msg(
                    "may be a level under the ground, or a database's 'true'. For levels, put "
                    "tracks.relative_level={column} in the field mapping (--fields); otherwise write yes.",
                    column=table.column(name),
                ),
            )
    for rows, kind in ((levels < 0, msg("tunnels")), (levels > 0, msg("bridges"))):
        if rows.any():
            (log.info if source == "relative_level" else log.warning)(
                msg(
                    "tracks: '{column}' holds levels such as -1, 0 and 1, by which {features} are {kind}.",
                    column=table.column(source),
                    features=table.describe(rows),
                    kind=kind,
                )
            )
    return levels
