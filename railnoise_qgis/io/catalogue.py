"""Read catalogues: the built-in one, and a user's TOML file on top of it."""

import math
import tomllib
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..acoustics.spectra import THIRDS
from ..emission.catalogue import (
    BY_SOURCE,
    BY_WAVELENGTH,
    SPECTRUM_KINDS,
    WAVELENGTHS,
    Catalogue,
    Spectrum,
    Train,
    Vehicle,
)
from ..errors import InputError, suggest
from ..feedback import log
from ..jit.compiler import Array
from .text import read_text

FORMAT = 1
REQUIRED_SPECTRA = ("wheel_roughness", "contact_filter", "vehicle_transfer")
OPTIONAL_SPECTRA = ("superstructure_transfer", "traction", "aerodynamic")


def read_catalogue(path: Path | None = None) -> Catalogue:
    """The built-in catalogue, with the entries of a user's file added."""
    catalogue = Catalogue()
    for name in ("appendix_g.toml", "trains.toml"):
        text = resources.files("railnoise_qgis.emission").joinpath("data", name).read_text("utf-8")
        _add(catalogue, tomllib.loads(text), name, built_in=True)
    if path is not None:
        try:
            document = tomllib.loads(read_text(path, "catalogue"))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"catalogue: {path} is not valid TOML: {error}. Mend that line.") from error
        _add(catalogue, document, path.name, built_in=False)
    return catalogue


@dataclass(frozen=True)
class _Entry:
    """One TOML table, and where it stands."""

    where: str
    values: dict[str, Any]

    def fail(self, key: str, problem: str) -> NoReturn:
        value = f" = {self.values[key]!r:.60}" if key in self.values else ""
        raise InputError(f"catalogue {self.where}, {key}{value}: {problem}")

    def allow(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise InputError(f"catalogue {self.where}: '{key}' is not a known key. {suggest(key, keys)}")

    def get(self, key: str, kind: type | tuple[type, ...], wanted: str, default: Any = ...) -> Any:
        if key not in self.values and default is ...:
            self.fail(key, f"it is missing. Give {wanted}.")
        value = self.values.get(key, default)
        if key in self.values and (not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool)):
            self.fail(key, f"it is of the wrong kind. Give {wanted}.")
        return value

    def tables(self, key: str) -> dict[str, "_Entry"]:
        outer = _Entry(f"{self.where}, [{key}]", self.get(key, dict, f"tables such as [{key}.NAME]", {}))
        return {
            n: _Entry(f"{self.where}, [{key}.{n}]", outer.get(n, dict, f"a table [{key}.NAME]")) for n in outer.values
        }

    def positive(self, key: str, most: float) -> float:
        wanted = f"a number above 0 and up to {most:g}"
        value = self.get(key, (int, float), wanted)
        if not 0 < value <= most:
            self.fail(key, f"it is out of range. Give {wanted}.")
        return float(value)

    def levels(self, key: str, size: int, wanted: str) -> Array:
        values = self.get(key, list, wanted)
        usable = all(type(value) in (int, float) and math.isfinite(value) and abs(value) < 250 for value in values)
        if len(values) != size or not usable:
            self.fail(key, f"it has {len(values)} items{'' if usable else ', not all of them levels'}. Give {wanted}.")
        return np.array(values, float)

    def description(self) -> str:
        return str(self.get("description", str, "text in quotes", ""))


def _add(catalogue: Catalogue, document: dict[str, Any], file_name: str, built_in: bool) -> None:
    root = _Entry(file_name, document)
    if not 1 <= root.get("format", int, f"the number {FORMAT}", FORMAT) <= FORMAT:
        root.fail("format", f"this version of RailNoise reads format {FORMAT}. Update RailNoise.")
    root.allow("format", "vehicles", "trains", *SPECTRUM_KINDS)
    for kind in SPECTRUM_KINDS:
        for name, entry in root.tables(kind).items():
            if name in catalogue.spectra[kind]:
                log.warning(f"catalogue: your {kind} '{name}' replaces that of Appendix G, in built-in trains too.")
            catalogue.spectra[kind][name] = _spectrum(kind, entry, built_in)
    vehicles, trains = root.tables("vehicles"), root.tables("trains")
    for name in (*vehicles, *trains):
        if name in catalogue.vehicles or name in catalogue.trains:
            log.info(f"catalogue: traffic that names '{name}' gets yours, not the built-in one.")
            catalogue.trains.pop(name, None)
    catalogue.vehicles |= {name: _vehicle(catalogue, entry, built_in) for name, entry in vehicles.items()}
    catalogue.trains |= {name: _train(catalogue, name, entry, built_in) for name, entry in trains.items()}


def _spectrum(kind: str, entry: _Entry, built_in: bool) -> Spectrum:
    thirds = f"a list of {len(THIRDS)} levels in dB, for the third octaves from 50 Hz to 10 kHz"
    if kind in BY_SOURCE:
        entry.allow("description", "a", "b")
        levels = np.array([entry.levels(source, len(THIRDS), thirds) for source in "ab"])
    elif kind in BY_WAVELENGTH:
        entry.allow("description", "values")
        wanted = f"a list of {len(WAVELENGTHS)} levels in dB, for the wavelengths from 2000 mm down to 0.8 mm"
        levels = entry.levels("values", len(WAVELENGTHS), wanted)
    else:
        entry.allow("description", "values", *(["ballast"] if kind == "track_transfer" else []))
        levels = entry.levels("values", len(THIRDS), thirds)
    return Spectrum(entry.description(), levels, entry.get("ballast", bool, "true or false", True), built_in)


def _vehicle(catalogue: Catalogue, entry: _Entry, built_in: bool) -> Vehicle:
    entry.allow("description", "length", "axles", "tram", "flat_wagon", *REQUIRED_SPECTRA, *OPTIONAL_SPECTRA)
    spectra = {}
    for kind in (*REQUIRED_SPECTRA, *OPTIONAL_SPECTRA):
        known = catalogue.spectra[kind]
        wanted = f'a name in quotes, such as "{next(iter(known))}"'
        spectra[kind] = name = entry.get(kind, str, wanted, None if kind in OPTIONAL_SPECTRA else ...)
        if name is not None and name not in known:
            entry.fail(kind, f"there is no such spectrum. {suggest(name, known)}")
    return Vehicle(
        length=entry.positive("length", 1000),
        axles=entry.positive("axles", 500),
        tram=entry.get("tram", bool, "true or false", False),
        flat_wagon=entry.get("flat_wagon", bool, "true or false", False),
        description=entry.description(),
        built_in=built_in,
        **spectra,
    )


def _train(catalogue: Catalogue, name: str, entry: _Entry, built_in: bool) -> Train:
    entry.allow("description", "speed", "vehicles")
    wanted = "vehicles with their numbers, such as { wagon_composite = 24 }"
    members = _Entry(f"{entry.where}, vehicles", entry.get("vehicles", dict, wanted))
    if not members.values:
        entry.fail("vehicles", f"it is empty. Give {wanted}.")
    for vehicle in members.values:
        if vehicle not in catalogue.vehicles:
            members.fail(vehicle, f"there is no such vehicle. {suggest(vehicle, catalogue.vehicles)}")
    vehicles = tuple((key, catalogue.vehicles[key], members.positive(key, 1000)) for key in members.values)
    speed = entry.positive("speed", 600) if "speed" in entry.values else None
    return Train(name, vehicles, speed, entry.description(), built_in)
