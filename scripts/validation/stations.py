"""A year's LAeq at the Eisenbahn-Bundesamt's 19 monitoring stations, 7.5 m from the track and 1.2 m over the rail."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from marked import Rows

from railnoise_qgis.arrays import Array
from railnoise_qgis.emission.catalogue import Train
from railnoise_qgis.io.inputs.catalogue import read_catalogue
from railnoise_qgis.methods.registry import SPECS

from .bench import hourly_levels, scene, signed

SHORTEST_PASSENGER_TRAIN = 50  # m
FREIGHT_SPEED = 88  # km/h, assumed


def read(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "stations.csv", index_col="station_id")


def _of_freight(year: pd.DataFrame, mean: str) -> float:
    """What a mean over all trains would be at a station with freight alone, by a straight line through the stations."""
    return float(np.polyval(np.polyfit(year["freight_trains_per_day"] / year["trains_per_day"], year[mean], 1), 1))


def _flows(year: pd.DataFrame, freight_speed: float, cast_iron: float) -> pd.DataFrame:
    """Built-in trains that have each station's metres of train, and its mean speed.

    Freight trains are alike everywhere, and passenger trains make up the rest. No level enters.
    """
    trains: dict[str, Train] = read_catalogue(None).trains
    share = year["freight_trains_per_day"] / year["trains_per_day"]
    length, speed = year["mean_train_length_m"], year["mean_speed_kmh"]
    freight_length = np.minimum(
        _of_freight(year, "mean_train_length_m"), (length - (1 - share) * SHORTEST_PASSENGER_TRAIN) / share
    )
    slow = speed.clip(upper=freight_speed)
    kinds = {  # the speed, and the metres that the kind has in a mean train
        "freight_composite": (slow, share * freight_length * (1 - cast_iron)),
        "freight_cast_iron": (slow, share * freight_length * cast_iron),
        "intercity": (slow + (speed - slow) / (1 - share), length - share * freight_length),
    }
    flows = pd.concat(
        pd.DataFrame(
            {"train": name, "speed": own, "per_hour": year["trains_per_day"] / 24 * metres / trains[name].length}
        )
        for name, (own, metres) in kinds.items()
    )
    return flows[flows["per_hour"] > 0].rename_axis("track_id").reset_index()


def compute(
    year: pd.DataFrame,
    freight_speed: float = FREIGHT_SPEED,
    cast_iron: float = 0.0,
    track: dict[str, str] | None = None,
    **options: Any,
) -> Array:
    """LAeq over 24 hours at each station. `cast_iron` is a share of the freight, and `track` has the tracks' fields."""
    site = scene(list(year.index), 7.5, 1.2, **track or {})
    return hourly_levels(_flows(year, freight_speed, cast_iron), **site, **options)["lday"].to_numpy()


def by_method(year: pd.DataFrame) -> dict[str, Array]:
    return {method: compute(year, method=method) for method in SPECS}


def methods_table(year: pd.DataFrame, computed: dict[str, Array]) -> Rows:
    rows: Rows = [["Method", "Computed less measured, dB", "Standard deviation", "Least", "Greatest", "Correlation"]]
    for method, levels in computed.items():
        error = levels - year["laeq_24h"]
        spread = f"{error.std():.1f}", signed(error.min()), signed(error.max())
        rows.append(
            [f"`{method}`", signed(error.mean()), *spread, f"{np.corrcoef(levels, year['laeq_24h'])[0, 1]:.2f}"]
        )
    return rows


def assumptions_table(year: pd.DataFrame) -> Rows:
    length, speed = _of_freight(year, "mean_train_length_m"), _of_freight(year, "mean_speed_kmh")
    cases: dict[str, dict[str, Any]] = {
        f"As above: freight trains of {length:.0f} m at {FREIGHT_SPEED} km/h": {},
        f"Freight at {speed:.0f} km/h, as the stations' mean speeds suggest": {"freight_speed": speed},
        "Freight at 100 km/h": {"freight_speed": 100},
        "Cast-iron blocks on 5 % of the freight": {"cast_iron": 0.05},
        "Soft rail pads": {"track": {"track_transfer": "monoblock_soft_pad"}},
        "Hard rail pads": {"track": {"track_transfer": "monoblock_hard_pad"}},
        "Hard ground, and no absorbing ballast": {"ground_factor": 0, "track": {"gs": "0"}},
        "Porous ground": {"ground_factor": 1},
    }
    rows: Rows = [[name, signed((compute(year, **case) - year["laeq_24h"]).mean())] for name, case in cases.items()]
    return [["Assumption", "`cnossos` less measured, dB"], *rows]
