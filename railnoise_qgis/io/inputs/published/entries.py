"""What the two formats share. NoiseModelling's files grew out of the Commission's, and keep many of their keys."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ....acoustics.spectra import THIRDS
from ....arrays import Array
from ....core.errors import InputError, suggest
from ....core.messages import msg
from ....emission.catalogue import Spectrum
from ..catalogue_entry import Entry

REFERENCES = {
    "wheel_roughness": "RefRoughness",
    "contact_filter": "RefContact",
    "vehicle_transfer": "RefTransfer",
    "traction": "RefTraction",
    "aerodynamic": "RefAerodynamic",
}
Tables = Mapping[str, Mapping[str, Entry]]  # by our kind of spectrum, then by their id


def pooled(entries: Iterable[tuple[str, Entry]]) -> dict[str, Entry]:
    """Entries by their id. Files refer to each other by id, so two that differ under one id are refused."""
    pool: dict[str, Entry] = {}
    for name, entry in entries:
        if pool.setdefault(name, entry).values != entry.values:
            raise InputError(
                msg(
                    "catalogue: {first} and {second} have one id, but differ. Give only one edition, or rename one.",
                    first=pool[name].where,
                    second=entry.where,
                )
            )
    return pool


def description_of(entry: Entry) -> str:
    """Its description in one line."""
    return " ".join(str(entry.values.get("Description") or "").replace("\ufffd", "-").split())


def is_placeholder(entry: Entry) -> bool:
    """Whether a spectrum is one of the rows 'empty', 'min' and 'max' at the head of each table."""
    return re.fullmatch(r"min|max|empty .*", description_of(entry), re.IGNORECASE) is not None


def references(vehicle: Entry, tables: Tables) -> dict[str, str] | None:
    """The ids of a vehicle's spectra by kind, or None for an example that is made of placeholders.

    Traction and aerodynamic noise may be absent: by an empty id, one such as SNCF0, or a placeholder of no power.
    """
    found = {}
    for kind, key in REFERENCES.items():
        is_optional = kind in ("traction", "aerodynamic")
        name = str(vehicle.get(key, (str, int), msg("the id of a spectrum"))).strip()
        if name not in tables[kind]:
            if is_optional and re.fullmatch(r"([A-Za-z]*0)?", name):
                continue
            vehicle.fail(key, msg("there is no such spectrum. {suggestion}", suggestion=suggest(name, tables[kind])))
        if not is_placeholder(spectrum := tables[kind][name]):
            found[kind] = name
        elif not is_optional or description_of(spectrum).lower() == "max":
            return None
    return found


def number(value: Any) -> Any:
    """The number in a text. Anything else stays as it is, for the check that will name it."""
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def thirds(entry: Entry, key: str) -> Array:
    """Levels [dB] by third octave."""
    wanted = msg("a list of {number} levels in dB, for the third octaves from 50 Hz to 10 kHz", number=len(THIRDS))
    return entry.levels(key, len(THIRDS), wanted)


def source_power(entry: Entry, key: str) -> Array:
    """One source's power [dB] by third octave. 0 dB throughout stands for no source."""
    levels = thirds(entry, key)
    return levels if levels.any() else np.full(len(levels), -np.inf)


def to_300(entry: Entry) -> float:
    """What takes aerodynamic power [dB] from its speed V0 to 300 km/h, by Alpha lg(v / V0)."""
    entry = Entry(entry.where, {key: number(value) for key, value in entry.values.items()})
    if entry.positive("Alpha", 1000) != 50:
        entry.fail("Alpha", msg("we compute aerodynamic noise with the Directive's 50 lg(v / v0) alone. Give 50."))
    return 50 * float(np.log10(300 / entry.positive("V0", 600)))


def spectrum_of(entry: Entry, levels: Array, origin: str) -> Spectrum:
    """A spectrum. Neither format says whether a track has ballast, other than in its description."""
    description = description_of(entry)
    is_hard = re.search(r"direct.fastening|fixation.directe|slab|ballastless", description, re.IGNORECASE)
    return Spectrum(description, levels, ballast=not is_hard, origin=origin)
