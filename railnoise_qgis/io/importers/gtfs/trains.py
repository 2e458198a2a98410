"""Which train of the catalogue runs on each route. A feed does not say."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....core.errors import listing
from ....core.feedback import log
from ....core.messages import msg
from ....emission.catalogue import Catalogue, Train
from ....routing.pieces import Mode
from ...formats.layers import open_table
from ...formats.table import name_key

NO_TRAIN = "none"  # leaves a route out
BY_MODE = {Mode.RAIL: "regional_emu", Mode.TRAM: "tram", Mode.METRO: "metro"}
BY_TYPE = {101: "high_speed", 102: "intercity", 103: "intercity", 105: "intercity"}


class Stock(NamedTuple):
    """A train, of which so many `units` run as one. One that `is_guessed` follows from the route's type alone."""

    train: Train
    units: float = 1.0
    is_guessed: bool = False


def mode_of(train: Train) -> Mode:
    """A tram if the catalogue marks its vehicles so, a metro if it has that word in its name, or else a train."""
    if any(vehicle.tram for _, vehicle, _ in train.vehicles):
        return Mode.TRAM
    return Mode.METRO if "metro" in name_key(train.name).split("_") else Mode.RAIL


def choose_stock(routes: pd.DataFrame, catalogue: Catalogue, source: Any, train: Train | None) -> dict[str, Stock]:
    """The stock by route id: that of the table in `source`, or else `train`, or else a guess.

    A `train` is for the routes of its own kind, or for all where the feed has none of those. A `type` that is a route's
    id means that route alone, also where it is the name of others.
    """
    runnable, listed = catalogue.runnable(), {} if source is None else _read_table(source, catalogue)
    is_meant = routes["mode"] == int(mode_of(train) if train else Mode.RAIL)
    ids = set(map(name_key, routes.index))
    stock, used = dict[str, Stock](), set()
    for (route, own), takes_train in zip(routes.iterrows(), is_meant | ~is_meant.any(), strict=True):
        names = [key for key in map(name_key, (own["name"], own["title"])) if key not in ids]
        keys = [key for key in (name_key(route), *names) if key in listed]
        used.update(keys)
        if keys:
            name, units = listed[keys[0]]
            stock |= {} if name == NO_TRAIN else {route: Stock(runnable[name], units)}
        elif train and takes_train:
            stock[route] = Stock(train)
        else:
            stock[route] = Stock(runnable[BY_TYPE.get(own["route_type"], BY_MODE[own["mode"]])], 1.0, True)
    if unused := sorted(listed.keys() - used):
        log.warning(
            msg("train_types: no route has the id or the name {names}. Check the 'type'.", names=listing(unused))
        )
    return stock


def _read_table(source: Any, catalogue: Catalogue) -> dict[str, tuple[str, float]]:
    """The train and its units by the key of each route. Rows without a train say nothing."""
    table = open_table("train_types", source, {})
    table.numbers("format")
    table.keep(np.array(table.texts("train", gaps=True), object) != "")
    keys = [name_key(text.removeprefix("'")) for text in table.texts("type")]
    table.refuse(pd.Series(keys, dtype=object).duplicated().to_numpy(), "type", msg("is listed twice. Keep one row."))
    trains = table.names("train", catalogue.runnable(), msg("train or vehicle"), [NO_TRAIN])
    return dict(zip(keys, zip(trains, np.nan_to_num(table.numbers("units"), nan=1), strict=True), strict=True))


def template(routes: pd.DataFrame, trains: dict[str, float]) -> pd.DataFrame:
    """A table of train types to fill in, with a row for each route that has `trains` a day, the busiest first."""
    busiest = sorted(trains, key=lambda route: -trains[route])
    own = routes.loc[busiest]
    notes = [
        f"{name} {title if title != name else ''}".strip() + f" ({Mode(mode).name}, {trains[route]:.1f}/d)".lower()
        for route, name, title, mode in zip(busiest, own["name"], own["title"], own["mode"], strict=True)
    ]
    return pd.DataFrame({"type": busiest, "train": "", "units": 1, "note": notes, "format": 1})
