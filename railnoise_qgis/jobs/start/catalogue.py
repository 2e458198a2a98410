"""The job `catalogue`: the names of trains, vehicles and spectra."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...acoustics.spectra import a_weighted, to_decibels
from ...core.language import translate
from ...emission.catalogue import Catalogue
from ...emission.cnossos import MODEL, Track, directed_powers
from ...emission.traffic import Emission, Flow
from ...io.inputs.catalogue import OPTIONAL_SPECTRA, REQUIRED_SPECTRA, read_catalogue
from ...io.schema import DEFAULT_RAIL_ROUGHNESS, DEFAULT_TRACK_TRANSFER
from ...run import Result, Run
from ..options import CatalogueOptions

USUAL_SPEED = 100.0  # km/h, for what has no speed of its own
Row = tuple[str, str, str, str, str]


def run(run: Run[CatalogueOptions]) -> Result:
    """List the catalogue, as text and as a table."""
    catalogue = read_catalogue(run.options.catalogue)
    parts = {"trains": _trains, "vehicles": _vehicles, "spectra": _spectra}
    rows = [
        row for kind, list_part in parts.items() if run.options.kind in ("all", kind) for row in list_part(catalogue)
    ]
    table = pd.DataFrame(rows, columns=["kind", "name", "origin", "description", "details"])
    table = table.join(
        table[table["kind"].isin(["train", "vehicle"])][["name"]]
        .join(_as_they_run(catalogue), on="name")
        .drop(columns="name")
    )
    if run.options.output:
        run.write_table("output", table)
    lines = []
    for (kind, origin), group in table.groupby(["kind", "origin"], sort=False):
        lines += ["", f"{kind} ({origin})"]
        for row in group.itertuples():
            lines += [f"  {row.name:<26} {row.description}".rstrip()] + [f"  {'':<26} {row.details}"] * bool(
                row.details
            )
    return Result({"listing": "\n".join(lines[1:])}, table)


def _as_they_run(catalogue: Catalogue) -> pd.DataFrame:
    """By name: its title in the user's language, its length [m], a speed [km/h], and `level_25m`.

    That is the LAeq [dB] of one an hour on the default track, at 25 m in free field. A line of dipoles with the power
    W' per metre gives 0.505 W' / 4 d there (2.3.15).
    """
    emission, track = Emission(catalogue, MODEL, np.ones(3)), Track(DEFAULT_TRACK_TRANSFER, DEFAULT_RAIL_ROUGHNESS)
    rows = {}
    for name, train in catalogue.runnable().items():
        speed = train.speed or USUAL_SPEED
        power = emission.line_power(Flow(train, speed, (1.0,) * 3, (0.0,) * 3), track, 1.0)
        level = to_decibels(
            a_weighted(np.sum([*directed_powers(power, np.zeros(1)).values()], axis=0)[0, 0]) * 0.505 / (4 * 25)
        )
        title = translate(train.description) if train.built_in else train.description
        rows[name] = title or name, round(train.length), speed, round(float(level), 1)
    return pd.DataFrame.from_dict(rows, "index", columns=["title", "length", "speed", "level_25m"])


def _trains(catalogue: Catalogue) -> Iterator[Row]:
    for name, train in catalogue.trains.items():
        members = " + ".join(f"{number:g} {member}" for member, _, number in train.vehicles)
        speed = f", usually up to {train.speed:g} km/h" if train.speed else ""
        yield (
            "train",
            name,
            "indicative" if train.built_in else "yours",
            train.description,
            f"{members}; {train.length:.0f} m{speed}",
        )


def _vehicles(catalogue: Catalogue) -> Iterator[Row]:
    for name, vehicle in catalogue.vehicles.items():
        spectra = list(filter(None, (getattr(vehicle, kind) for kind in (*REQUIRED_SPECTRA, *OPTIONAL_SPECTRA))))
        spectra += [f"a measured power at {vehicle.power.speed:g} km/h"] if vehicle.power else []
        details = f"{vehicle.length:g} m, {vehicle.axles:g} axles; {', '.join(spectra)}"
        yield "vehicle", name, "indicative" if vehicle.built_in else "yours", vehicle.description, details


def _spectra(catalogue: Catalogue) -> Iterator[Row]:
    for kind, spectra in catalogue.spectra.items():
        for name, spectrum in spectra.items():
            yield kind, name, "Appendix G" if spectrum.built_in else "yours", spectrum.description, ""
