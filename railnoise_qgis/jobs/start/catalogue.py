"""The job `catalogue`: the names of trains, vehicles and spectra."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...acoustics.spectra import a_weighted, to_decibels
from ...core.language import translate
from ...emission.catalogue import COMMISSION, SNCF, Catalogue, Train
from ...emission.cnossos import MODEL, Track, directed_powers
from ...emission.traffic import Emission, Flow
from ...io.inputs.catalogue import OPTIONAL_SPECTRA, REQUIRED_SPECTRA, read_catalogue
from ...io.schema import DEFAULT_RAIL_ROUGHNESS, DEFAULT_TRACK_TRANSFER
from ...run import Result, Run
from ..options import CatalogueOptions

USUAL_SPEED = 100.0  # km/h, for what has no speed of its own
# Medium pads and the ordinary network's roughness, in each published catalogue.
_TRACKS = {SNCF: Track("SNCF5", "SNCF1"), COMMISSION: Track("ec2014_4", "ec2014_4")}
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

    That is the LAeq [dB] of one an hour on its usual track, at 25 m in free field. A line of dipoles with the power
    W' per metre gives 0.505 W' / 4 d there (2.3.15).
    """
    emission, rows = Emission(catalogue, MODEL, np.ones(3)), {}
    for name, train in catalogue.runnable().items():
        speed, track = train.speed or USUAL_SPEED, _usual_track(catalogue, train)
        power = emission.line_power(Flow(train, speed, (1.0,) * 3, (0.0,) * 3), track, 1.0)
        level = to_decibels(
            a_weighted(np.sum([*directed_powers(power, np.zeros(1)).values()], axis=0)[0, 0]) * 0.505 / (4 * 25)
        )
        rows[name] = _title(train), round(train.length), speed, round(float(level), 1)
    return pd.DataFrame.from_dict(rows, "index", columns=["title", "length", "speed", "level_25m"])


def _usual_track(catalogue: Catalogue, train: Train) -> Track:
    """The default track, or its like in the catalogue that the train's first vehicle is from."""
    track, spectra = _TRACKS.get(train.vehicles[0][1].origin), catalogue.spectra
    if (
        track
        and track.track_transfer in spectra["track_transfer"]
        and track.rail_roughness in spectra["rail_roughness"]
    ):
        return track
    return Track(DEFAULT_TRACK_TRANSFER, DEFAULT_RAIL_ROUGHNESS)


def _title(train: Train) -> str:
    """What a list shows. A published train is known by its name, and many share a description."""
    if train.origin:
        about = textwrap.shorten(train.description.replace("-", " "), 50, placeholder="...")
        return f"{train.name} ({train.origin}: {about})" if about else f"{train.name} ({train.origin})"
    return (translate(train.description) if train.built_in else train.description) or train.name


def _trains(catalogue: Catalogue) -> Iterator[Row]:
    for name, train in catalogue.trains.items():
        members = " + ".join(f"{number:g} {member}" for member, _, number in train.vehicles)
        speed = f", usually up to {train.speed:g} km/h" if train.speed else ""
        yield (
            "train",
            name,
            "indicative" if train.built_in else train.origin or "yours",
            train.description,
            f"{members}; {train.length:.0f} m{speed}",
        )


def _vehicles(catalogue: Catalogue) -> Iterator[Row]:
    for name, vehicle in catalogue.vehicles.items():
        spectra = list(filter(None, (getattr(vehicle, kind) for kind in (*REQUIRED_SPECTRA, *OPTIONAL_SPECTRA))))
        spectra += [f"a measured power at {vehicle.power.speed:g} km/h"] if vehicle.power else []
        details = f"{vehicle.length:g} m, {vehicle.axles:g} axles; {', '.join(spectra)}"
        origin = "indicative" if vehicle.built_in else vehicle.origin or "yours"
        yield "vehicle", name, origin, vehicle.description, details


def _spectra(catalogue: Catalogue) -> Iterator[Row]:
    for kind, spectra in catalogue.spectra.items():
        for name, spectrum in spectra.items():
            yield kind, name, spectrum.origin or "yours", spectrum.description, ""
