"""The two XML files of the program that the European Commission had made for CNOSSOS-EU in 2014.

Their spectra are older than the Appendix G of 2021, so each gets a name of its own: PREFIX and its id.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....arrays import Array
from ....core.errors import InputError
from ....core.messages import msg
from ....emission.catalogue import BY_SOURCE, BY_WAVELENGTH, COMMISSION, WAVELENGTHS, Catalogue, Vehicle
from ....emission.cnossos import HEIGHT_A, HEIGHT_B
from ..catalogue_entry import Entry
from . import entries
from .files import XML_TRACK, XML_VEHICLES, File

PREFIX = "ec2014_"
_SECTIONS = {
    "wheel_roughness": "WheelRoughness",
    "contact_filter": "ContactFilter",
    "vehicle_transfer": "VehicleTransfer",
    "traction": "TractionNoise",
    "aerodynamic": "AerodynamicNoise",
    "rail_roughness": "RailRoughness",
    "impact_roughness": "ImpactNoise",
    "track_transfer": "TrackTransfer",
    "superstructure_transfer": "StructureTransfer",
}
_FIXED = {"r0": 1.0, "h1": HEIGHT_A, "h2": HEIGHT_B}  # the reference roughness [um] and the sources' heights [m]
_SPECTRA, _NUMBERS = ("Values", "Constant"), ("Length", "Axles")  # attributes
_LONGER = WAVELENGTHS.index(1000)  # so many of our wavelengths lie above their longest


def read(files: Sequence[File]) -> tuple[Catalogue, list[str]]:
    """What the XML files among these hold, and the vehicles that are left out: examples, and those without a length."""
    files = [file for file in files if file.kind in (XML_TRACK, XML_VEHICLES)]
    for file in files:
        _check_constants(file)
    tables = {kind: entries.pooled(_section(files, tag)) for kind, tag in _SECTIONS.items()}
    catalogue, left_out = Catalogue(), []
    for kind, table in tables.items():
        catalogue.spectra[kind] = {
            PREFIX + name: entries.spectrum_of(entry, _levels(kind, entry), COMMISSION)
            for name, entry in table.items()
            if not entries.is_placeholder(entry)
        }
    by_id = entries.pooled(_section(files, "VehicleDefinition"))
    by_code = entries.pooled((own.values.get("Code") or PREFIX + name, own) for name, own in by_id.items())
    for name, entry in by_code.items():
        spectra = entries.references(entry, tables)
        if not spectra or "n" in (entry.values.get("Length"), entry.values.get("Axles")):  # their mark for 'varies'
            left_out.append(name)
            continue
        names: dict[str, Any] = {kind: PREFIX + own for kind, own in spectra.items()}
        catalogue.vehicles[name] = Vehicle(
            entry.positive("Length", 1000),
            entry.positive("Axles", 500),
            description=entries.description_of(entry),
            origin=COMMISSION,
            **names,
        )
    return catalogue, left_out


def _check_constants(file: File) -> None:
    for tag, value in _FIXED.items():
        if (text := file.content.findtext(f"{{*}}{tag}")) is not None and entries.number(text) != value:
            raise InputError(
                msg(
                    "catalogue {where}: <{tag}> is '{text}', and we compute with the Directive's {value:g} alone.",
                    where=file.path.name,
                    tag=tag,
                    text=text,
                    value=value,
                )
            )


def _section(files: Sequence[File], tag: str) -> Iterator[tuple[str, Entry]]:
    """The rows of a table by their id. A row's two sources become its keys A and B."""
    for file in files:
        for row in file.content.iterfind(f"{{*}}{tag}/*"):
            values = _attributes(row) | {source.get("Type", "").strip(): _attributes(source) for source in row}
            name = row.get("ID", "").strip()
            yield name, Entry(f"{file.path.parent.name}/{file.path.name}, {tag} {name}", values)


def _attributes(element: Any) -> dict[str, Any]:
    texts = {key: text.strip() for key, text in element.attrib.items()}
    lists = {key: [entries.number(word) for word in texts[key].split()] for key in _SPECTRA if key in texts}
    return texts | lists | {key: entries.number(texts[key]) for key in _NUMBERS if key in texts}


def _levels(kind: str, entry: Entry) -> Array:
    if kind in BY_SOURCE:
        wanted = msg("a <Source> of this Type")
        sources = [Entry(f"{entry.where}, {name}", entry.get(name, dict, wanted)) for name in "AB"]
        if kind == "traction":
            return np.array([entries.source_power(own, "Constant") for own in sources])
        return np.array([entries.source_power(own, "Values") + entries.to_300(own) for own in sources])
    if kind in BY_WAVELENGTH:
        size = len(WAVELENGTHS) - _LONGER
        wanted = msg("a list of {number} levels in dB, for the wavelengths from 1000 mm down to 0.8 mm", number=size)
        return np.pad(entry.levels("Values", size, wanted), (_LONGER, 0), "edge")  # the end value holds
    return entries.thirds(entry, "Values")
