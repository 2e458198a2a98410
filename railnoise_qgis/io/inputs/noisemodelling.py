"""The codes of NoiseModelling's table RAIL_SECTIONS, as our fields. Its plain fields are aliases in the schema.

A code is an id in its file RailwayEmissionCnossos.json, such as SNCF5 or EU4. Without that file, the nearest spectra
of Appendix G stand in. Older tables have bare numbers, which mean what its manual says.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import Code, msg
from ...emission.catalogue import Catalogue
from ..formats.table import EMPTY, Table
from ..schema import Field, Layer

SNCF_FILES = (
    "https://github.com/Universite-Gustave-Eiffel/NoiseModelling/tree/main/noisemodelling-emission/src/main/resources/"
    "org/noise_planet/noisemodelling/emission/railway"
)
_TRACKS = [
    *(f"{block}_{pad}_pad" for block in ("monoblock", "biblock") for pad in ("soft", "medium", "hard")),
    *("wooden_sleepers", "direct_fastening"),
]
# Our field, and the names that it has had there.
_CODED = {
    "track_transfer": ("transfer", "tracktrans"),
    "rail_roughness": ("roughness", "railroughn"),
    "joints_per_100m": ("impact", "impactnois"),
    "curve_radius": ("curvature",),
    "bridge_constant": ("bridge", "bridgetran"),
}
# For each of our fields, the value of each code where no catalogue gives it. A bridge with a name radiates.
_BUILT_IN: Mapping[str, Mapping[str, Any]] = {
    "track_transfer": {
        f"{prefix}{number}": name
        for prefix, first in (("sncf", 1), ("eu", 3))
        for number, name in enumerate(_TRACKS, first)
    },
    "rail_roughness": {
        **dict.fromkeys(("sncf1", "eu4"), "average_network"),
        **dict.fromkeys(("sncf2", "eu3"), "iso_3095_very_smooth"),
    },
    "joints_per_100m": {"sncf0": 0.0, "eu0": 0.0, "eu1": 0.0, "sncf1": 1.0, "eu3": 1.0},
    "curve_radius": {"0": 0.0, "1": 400.0, "2": 250.0, "3": 250.0},
    "bridge_constant": {
        **dict.fromkeys(("0", "sncf0", "sncf1", "eu0", "eu1"), 0.0),
        **{"1": 5.0, "sncf2": 5.0, "eu3": "steel_10db", "eu4": "steel_15db"},
    },
}
_DEFAULTS = {"track_transfer": "SNCF4", "rail_roughness": "SNCF1"}  # of its program, for a table without the field
_THEIRS = Layer(
    "tracks",
    (1,),
    (
        *(Field(names[0], "", aliases=names[1:]) for names in _CODED.values()),
        Field("comspd", "", "km/h", 0, 600, aliases=("speedcomme",)),
        Field("idtunnel", ""),
    ),
)
_MARKS = ("idsection", "tracktrans", "railroughn")


def is_sections(table: Table) -> bool:
    """Whether tracks are in NoiseModelling's layout."""
    return any(name.casefold() in _MARKS for name in table.field_names)


def without_sncf() -> str:
    """What the lack of SNCF's files costs, and the remedy. The manual's page on importing has the figures' method."""
    return msg(
        "Without SNCF's data, a French network comes out 4 to 5.5 dB too quiet on average, and single trains by up to "
        "14 dB. Download the three JSON files at {address} and give their folder as the catalogue "
        "(--catalogue).",
        address=SNCF_FILES,
    )


def _meanings(ours: str, catalogue: Catalogue) -> dict[str, Any]:
    """The value of one of our fields for each code, in lower case."""
    given: Mapping[str, Any] = {name: name for name in catalogue.spectra.get(ours, ())}
    if ours == "joints_per_100m":
        given = _joint_densities(catalogue)
    elif ours == "bridge_constant":
        given = catalogue.bridge_constants | {name: name for name in catalogue.spectra["bridge_transfer"]}
    meanings = {**_BUILT_IN[ours], **{name.casefold(): value for name, value in given.items()}}
    numbers = {code.removeprefix("sncf"): value for code, value in meanings.items() if code.startswith("sncf")}
    return numbers | meanings


def _joint_densities(catalogue: Catalogue) -> dict[str, float]:
    """For each impact roughness of the single joint's shape, the joints in 100 m that give it (2.3.12).

    SNCF's lies 4 dB under the single joint of Appendix G at every wavelength, and so equals 0.4 of those.
    """
    single, spectra = catalogue.levels("impact_roughness", "single_joint"), catalogue.spectra["impact_roughness"]
    gaps = {name: spectrum.levels - single for name, spectrum in spectra.items()}
    return {
        name: round(float(10 ** (gap.mean() / 10)), 4) if np.ptp(gap) < 0.2 else np.nan for name, gap in gaps.items()
    }


def _decode(theirs: Table, ours: str, catalogue: Catalogue) -> dict[str, Any]:
    """Our value for each text in a field of codes. It is None for a spectrum that is unknown."""
    name, meanings = _CODED[ours][0], _meanings(ours, catalogue)
    texts = theirs.texts(name)
    meant = {
        text: meanings.get(re.sub(r"^(sncf|eu|)[ _-]?0*(\d+)$", r"\1\2", text.casefold()))
        for text in set(texts)
        if text.casefold() not in EMPTY
    }
    strange = sorted(text for text, value in meant.items() if value is None or value != value)
    unknown = np.isin(texts, strange)
    if ours not in _DEFAULTS:
        theirs.refuse(
            unknown,
            name,
            msg("is a code that we do not know. Add the field '{ours}', which is then used instead.", ours=ours),
        )
    elif strange:
        log.warning(
            msg(
                "tracks: the codes {items} in '{column}' are in no catalogue, so {features} take the default. Give "
                "their catalogue, or add the field '{ours}'.",
                items=listing(strange),
                column=theirs.column(name),
                features=theirs.describe(unknown),
                ours=ours,
            )
        )
    return meant


def translate_sections(table: Table, mapping: Mapping[str, str], has_dem: bool, catalogue: Catalogue) -> Table:
    """The tracks with our fields in place of the codes. A field of ours that they have is kept."""
    frame, told, has_stand_ins = table.frame.copy(), [], False
    by_letters = {name.casefold(): name for name in table.field_names}
    theirs = Table(_THEIRS, frame.copy(), {"bridge": by_letters["bridgetran"]} if "bridgetran" in by_letters else {})
    for ours, (name, *_) in _CODED.items():
        if table.has(ours):
            continue
        if not (column := theirs.column(name)):
            if (default := _DEFAULTS.get(ours)) and default in catalogue.spectra[ours]:
                table.note_default(np.ones(len(table), bool), ours, default)
                frame[ours] = default
            continue
        meant = _decode(theirs, ours, catalogue)
        values = [meant.get(text) for text in theirs.texts(name)]
        if ours == "bridge_constant":
            frame = frame.drop(columns=column)
            if any(isinstance(value, str) for value in values):
                field = table.column("bridge") or "bridge"
                decks = frame.get(field, [None] * len(frame))
                frame[field] = [own if isinstance(own, str) else deck for own, deck in zip(values, decks, strict=True)]
            values = [0.0 if isinstance(value, str) else value for value in values]
        frame[ours] = values
        has_stand_ins |= ours in _DEFAULTS and any(
            re.match(r"sncf|\d", text, re.IGNORECASE) and value in _BUILT_IN[ours].values()
            for text, value in meant.items()
        )
        told += [
            msg(
                "{column} {text} as {field} {value}",
                column=column,
                text=text,
                field="bridge" if ours == "bridge_constant" and isinstance(value, str) else ours,
                value=value,
            )
            for text, value in sorted(meant.items())
            if value
        ]
    if theirs.has("comspd"):
        commercial = theirs.numbers("comspd")
        frame[table.column("speed") or "speed"] = np.fmin(
            table.numbers("speed"), np.where(commercial > 0, commercial, np.nan)
        )
    if theirs.has("idtunnel") and not table.has("tunnel"):
        frame["tunnel"] = [text.casefold() not in EMPTY | {"0"} for text in theirs.texts("idtunnel")]
    if told:
        log.info(msg("tracks: NoiseModelling's codes are read so: {told}.", told=listing(told, 20)))
    if has_stand_ins:
        log.warning(msg("tracks: spectra of Appendix G stand in for SNCF's. {advice}", advice=without_sncf()))
    if not has_dem and shapely.has_z(frame.geometry).any():
        log.warning(
            msg("tracks: without a DEM, the Z of NoiseModelling's sections is not used.").coded(Code.WITHOUT_DEM)
        )
        frame = frame.set_geometry(frame.geometry.force_2d())
    return Table(table.layer, frame, mapping)
