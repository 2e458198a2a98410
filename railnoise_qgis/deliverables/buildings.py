"""Levels by building and floor, and how they stand to the limits."""

from functools import cached_property
from itertools import chain, zip_longest

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..assessment.exposure import HOSPITAL, NIGHTLY, SCHOOL
from .dossier import Case, Dossier

WORST = 10  # buildings that the report shows by floor
SAME_ID, SAME_PLACE = 10.0, 1.0  # m between the middles of one building in two cases, with the same id and with another


def tenths(levels: pd.Series) -> pd.Series:
    """Levels [dB] as they are shown, and judged, so that no table has 55.0 dB over a limit of 55."""
    return np.floor(levels.astype(float) * 10 + 0.5 + 1e-6) / 10


class Assessment:
    """The buildings of all cases. A building has the same `key` in each, also where another layer numbers it anew."""

    def __init__(self, dossier: Dossier) -> None:
        self.dossier, self.cases = dossier, dossier.housed
        self.buildings: list[pd.DataFrame] = []
        self.floors: list[pd.DataFrame] = []
        for number, case in enumerate(self.cases):
            own = self._loudest(case.facades, ["building"])
            own["name"] = [case.names.get(name, "") for name in own["building"]]
            own["key"] = self._keys(own, number)
            floors = self._loudest(
                case.floors if len(case.floors) else case.facades[:0].assign(floor=0), ["building", "floor"]
            )
            floors["key"] = floors["building"].map(own.set_index("building")["key"])
            self.buildings.append(own.set_index("key"))
            self.floors.append(floors.dropna(subset="key").set_index(["key", "floor"]))

    def limits(self, indicator: str, uses: pd.Series) -> pd.Series:
        """The limit [dB] for each use, or NaN."""
        return uses.map({use: self.dossier.limit(indicator, use) for use in uses.unique()}).astype(float)

    def _loudest(self, receivers: pd.DataFrame, by: list[str]) -> pd.DataFrame:
        """For each group its loudest levels, their limits and excess [dB], and its people."""
        names = self.dossier.indicators
        receivers = receivers[receivers["has_building"]].reindex(columns=list({*receivers, *names}))
        how = {"use": "first", "x": "mean", "y": "mean", "height": "max", "people": "sum", "dwellings": "sum"}
        own = receivers.groupby(by, sort=False).agg(how | dict.fromkeys(names, "max")).reset_index()
        for name in names:
            own[name], own[f"{name}_limit"] = tenths(own[name]), self.limits(name, own["use"])
            own[f"{name}_excess"] = (own[name] - own[f"{name}_limit"]).round(6)
        return own

    def _keys(self, own: pd.DataFrame, number: int) -> list[str]:
        keys = [f"{number}/{name}" for name in own["building"]]
        if not self.buildings or not len(known := self.every()) or not len(own):
            return keys
        places = known[["x", "y"]].to_numpy()
        gaps, nearest = KDTree(places).query(own[["x", "y"]].to_numpy())
        ids, known_keys, taken = known["building"].to_numpy(), known.index.to_numpy(), set()
        rows = {name: row for row, name in reversed(list(enumerate(ids)))}
        for k, (name, x, y) in enumerate(own[["building", "x", "y"]].itertuples(index=False)):
            row = rows.get(name)
            if row is None or np.hypot(*(places[row] - (x, y))) > SAME_ID or gaps[k] < 0.01:
                row = nearest[k] if gaps[k] < SAME_PLACE else None
            if row is not None and row not in taken:
                keys[k] = known_keys[row]
                taken.add(row)
        return keys

    def every(self) -> pd.DataFrame:
        """Each building once, as in the first case that has it."""
        every = pd.concat(self.buildings)
        return every[~every.index.duplicated()]

    def over(self, case: Case, indicator: str, use: str = "") -> dict[str, float]:
        """The `people`, `dwellings` and `buildings` over the limit, and the buildings over it on `any_floor`.

        People and dwellings count at the receivers that the Directive assigns them to, as in the exposure.
        """
        number, facades = self.number_of(case), case.facades
        if indicator not in facades:
            return dict.fromkeys(("people", "dwellings", "buildings", "any_floor", "highest"), np.nan)
        facades, buildings, floors = (
            own[own["use"] == use] if use else own for own in (facades, self.buildings[number], self.floors[number])
        )
        over = facades[tenths(facades[indicator]) - self.limits(indicator, facades["use"]) > 1e-6]
        keys, floor_keys = (
            set(own.index.get_level_values("key")[own[f"{indicator}_excess"] > 0]) for own in (buildings, floors)
        )
        suffix = "_night" * (indicator in NIGHTLY)
        return {
            "people": over["people" + suffix].sum(),
            "dwellings": over["dwellings" + suffix].sum(),
            "buildings": len(keys),
            "any_floor": len(keys | floor_keys) if len(self.floors[number]) else np.nan,
            "highest": buildings[indicator].max(),
        }

    def schools_and_hospitals(self, case: Case) -> int:
        """How many are over any limit, on any floor."""
        number = self.number_of(case)
        both = pd.concat([self.buildings[number], self.floors[number].droplevel("floor")])
        is_over = (both[[f"{name}_excess" for name in self.dossier.judged]] > 0).any(axis=1)
        return int(both.index[is_over & both["use"].isin([SCHOOL, HOSPITAL])].nunique())

    def number_of(self, case: Case) -> int:
        """A case's place among those with facades."""
        return next(number for number, own in enumerate(self.cases) if own is case)

    @cached_property
    def worst(self) -> list[str]:
        """The keys of the buildings that are furthest over a limit, or else the loudest, from each case in turn.

        Buildings of other uses, such as sheds, come after homes, schools and hospitals.
        """
        rankings, dossier = [], self.dossier
        for buildings, floors in zip(self.buildings, self.floors, strict=True):
            both = pd.concat([buildings, floors.droplevel("floor")])
            own = pd.DataFrame(
                {
                    "is_sensitive": both["use"] != "other",
                    "excess": both[[f"{name}_excess" for name in dossier.indicators]].max(axis=1),
                    "level": both[dossier.indicators[0]],
                }
            ).dropna(subset="level")
            rankings.append(own.sort_values(list(own), ascending=False, kind="stable").index.unique()[:WORST])
        return [key for key in dict.fromkeys(chain(*zip_longest(*rankings))) if key is not None][:WORST]
