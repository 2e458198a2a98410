"""NoiseModelling's three JSON files, with SNCF's spectra, vehicles and train sets. All keep their ids."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Array
from ....core.errors import InputError, suggest
from ....core.messages import msg
from ....emission.catalogue import APPENDIX_G, BY_SOURCE, BY_WAVELENGTH, SNCF, WAVELENGTHS, Catalogue, Train, Vehicle
from ...formats import limits
from ..catalogue_entry import Entry
from . import entries
from .files import SPECTRA, TRAINSETS, VEHICLES, File

ORIGIN = "NoiseModelling"  # of an entry that is neither SNCF's nor Appendix G's
# Since 2021 the Annex has one traction spectrum for all running conditions, and SNCF gives no other.
_SECTIONS = {
    "wheel_roughness": ("Vehicle", "WheelRoughness"),
    "contact_filter": ("Vehicle", "ContactFilter"),
    "vehicle_transfer": ("Vehicle", "Transfer"),
    "traction": ("Vehicle", "ConstantSpeed"),
    "aerodynamic": ("Vehicle", "AerodynamicNoise"),
    "rail_roughness": ("Track", "RailRoughness"),
    "impact_roughness": ("Track", "ImpactNoise"),
    "track_transfer": ("Track", "TrackTransfer"),
    "bridge_transfer": ("Track", "BridgeConstant"),
}


def read(files: Sequence[File]) -> tuple[Catalogue, list[str]]:
    """What the JSON files among these hold, and the vehicles and trains that are left out as mere examples."""
    for kind, needed in ((VEHICLES, SPECTRA), (TRAINSETS, VEHICLES)):
        if (given := [file for file in files if file.kind == kind]) and all(file.kind != needed for file in files):
            raise InputError(
                msg("catalogue: {path} needs {name}. Put that beside it.", path=given[0].path, name=needed)
            )
    tables = {kind: entries.pooled(_section(files, SPECTRA, *keys)) for kind, keys in _SECTIONS.items()}
    catalogue, left_out = Catalogue(), []
    for kind, table in tables.items():
        for name, entry in table.items():
            _add_spectrum(catalogue, kind, name, entry)
    vehicles = entries.pooled(_section(files, VEHICLES))
    for name, entry in vehicles.items():
        if spectra := entries.references(entry, tables):
            catalogue.vehicles[name] = _vehicle(catalogue, name, entry, spectra)
        else:
            left_out.append(name)
    for name, entry in entries.pooled(_section(files, TRAINSETS)).items():
        if entry.values.keys() & left_out:
            left_out.append(name)
        else:
            catalogue.trains[name] = _train(catalogue, name, entry, vehicles)
    return catalogue, left_out


def _section(files: Sequence[File], kind: str, *keys: str) -> Iterator[tuple[str, Entry]]:
    """The entries under some keys, in all the files of a kind."""
    for file in files:
        if file.kind == kind:
            section = Entry(f"{file.path.parent.name}/{file.path.name}", file.content)
            for key in keys:
                section = _inner(section, key)
            yield from ((name, _inner(section, name)) for name in section.values)


def _inner(entry: Entry, key: str) -> Entry:
    return Entry(f"{entry.where}, {key}", entry.get(key, dict, msg("entries in curly brackets"), {}))


def _origin(name: str) -> str:
    return SNCF if re.fullmatch(r"SNCF\d+", name) else ORIGIN


def _add_spectrum(catalogue: Catalogue, kind: str, name: str, entry: Entry) -> None:
    if entries.is_placeholder(entry):
        return
    key = next((own for own in ("Spectre", "Value") if own in entry.values), "Values")
    if kind == "bridge_transfer" and not isinstance(entry.values.get(key), list):
        catalogue.bridge_constants[name] = 0.0 if entry.values.get(key) == 0 else entry.positive(key, 30)
    else:
        origin = APPENDIX_G if re.fullmatch(r"EU\d+", name) else _origin(name)
        catalogue.spectra[kind][name] = entries.spectrum_of(entry, _levels(kind, entry, key), origin)


def _levels(kind: str, entry: Entry, key: str) -> Array:
    if kind in BY_SOURCE:
        levels = np.array([entries.source_power(_inner(entry, key), source) for source in "AB"])
        return levels + (entries.to_300(entry) if kind == "aerodynamic" else 0)
    if kind in BY_WAVELENGTH:
        wanted = msg(
            "a list of {number} levels in dB, for the wavelengths from 2000 mm down to 0.8 mm", number=len(WAVELENGTHS)
        )
        return entry.levels(key, len(WAVELENGTHS), wanted)
    return entries.thirds(entry, key)


def _vehicle(catalogue: Catalogue, name: str, entry: Entry, spectra: dict[str, str]) -> Vehicle:
    """A whole unit. Its `Length` is the unit's, but its axles and powers are those of each of `NbCoach` coaches."""
    coaches = entry.positive("NbCoach", 100) if "NbCoach" in entry.values else 1.0
    powers = {kind: _of_coaches(catalogue, kind, spectra[kind], coaches) for kind in BY_SOURCE if kind in spectra}
    return Vehicle(
        entry.positive("Length", 1000),
        round(coaches * entry.positive("NbAxlePerVeh", 50), 6),
        spectra["wheel_roughness"],
        spectra["contact_filter"],
        spectra["vehicle_transfer"],
        traction=powers.get("traction"),
        aerodynamic=powers.get("aerodynamic"),
        flat_wagon=entry.values.get("ReflectingBarrierEffect") == 0,
        description=entries.description_of(entry),
        origin=_origin(name),
    )


def _of_coaches(catalogue: Catalogue, kind: str, name: str, coaches: float) -> str | None:
    """The name of a spectrum with the power of so many coaches, as in SNCF4_x3, or None if it has no power."""
    one = catalogue.spectra[kind][name]
    if np.isneginf(one.levels).all():
        return None
    if coaches != 1:
        name = f"{name}_x{coaches:g}"
        catalogue.spectra[kind][name] = replace(
            one, description=f"{coaches:g} x {one.description}", levels=one.levels + 10 * np.log10(coaches)
        )
    return name


def _train(catalogue: Catalogue, name: str, entry: Entry, vehicles: dict[str, Entry]) -> Train:
    """A train set, whose usual speed is that of its slowest vehicle."""
    for key in entry.values:
        if key not in vehicles:
            entry.fail(key, msg("there is no such vehicle. {suggestion}", suggestion=suggest(key, vehicles)))
    members = tuple(
        (key, catalogue.vehicles[key], entry.positive(key, 1000)) for key, number in entry.values.items() if number != 0
    )
    if not members:
        raise InputError(msg("catalogue {where}: it has no vehicles. Give some, or remove it.", where=entry.where))
    where = msg("catalogue {where}", where=entry.where)
    limits.check_size(where, sum(math.ceil(number) for *_, number in members), limits.VEHICLES, "vehicles")
    speeds = [vehicles[key].positive("Vmax", 600) for key, *_ in members if vehicles[key].values.get("Vmax")]
    description = " + ".join(f"{number:g} x {vehicle.description or key}" for key, vehicle, number in members)
    return Train(name, members, min(speeds, default=None), description, origin=members[0][1].origin)
