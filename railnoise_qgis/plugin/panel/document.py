"""The tables of a study, as the panel reads and changes them: a variant holds only what differs."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.catalogue_paths import join_paths, split_paths
from ...core.parameters import INPUT_FILES, Kind
from ...declarations.study import ADDED, BASE, KEYS, USUAL_RESULTS
from ..files import tr

ABOUT = ("based_on", "title")
FIELDS = {key: own.maps.partition(".")[0] for key, own in KEYS.items() if own.kind is Kind.FIELD}  # with their layers
DISPLACED = {"dem": "dem_layer", "dem_layer": "dem", "buildings": "city_model"}  # by the choice of a layer
_NAME = re.compile(r"(?!(con|prn|aux|nul|(com|lpt)\d)$)\w([\w \-+]*[\w+])?", re.IGNORECASE)


def is_same(first: str, second: str) -> bool:
    """Whether two absolute sources are one layer. A file that is named alone stands for its only layer."""
    (file, _, layer), (other_file, _, other) = first.partition("|"), second.partition("|")
    layer, other = (own if own.startswith("layername=") else "" for own in (layer, other))
    is_one_file = os.path.normcase(os.path.normpath(file)) == os.path.normcase(os.path.normpath(other_file))
    return is_one_file and (layer == other or not layer or not other)


class Document:
    """A study's `tables`. Sources come out with absolute paths, and may go in so."""

    def __init__(self, path: Path, tables: dict[str, Any]) -> None:
        self.path, self.tables = path, tables
        self.own_folder = path.with_name(f"{path.stem}_files")
        self.results = path.with_name("results")

    @property
    def title(self) -> str:
        return str(self.tables.get("title", self.path.stem))

    def section(self, name: str) -> dict[str, Any]:
        """A table, or an empty one where the file has none or a faulty one."""
        table = self.tables.get(name)
        return table if isinstance(table, dict) else {}

    def variants(self) -> list[str]:
        return [BASE, *(name for name, own in self.section("variants").items() if isinstance(own, dict))]

    def label(self, variant: str) -> str:
        """What the user calls a variant."""
        return tr("Base") if variant == BASE else str(self.entries(variant).get("title") or variant)

    def entries(self, variant: str) -> dict[str, Any]:
        """What a variant itself says."""
        if variant == BASE:
            return {**self.section("inputs"), **self.section("settings")}
        return dict(self.section("variants")[variant]) if variant in self.variants() else {}

    def lineage(self, variant: str) -> list[str]:
        """The base, the variants between, and this one."""
        chain: list[str] = []
        while variant != BASE and variant not in chain:
            chain.insert(0, variant)
            variant = str(self.entries(variant).get("based_on", BASE))
        return [BASE, *chain]

    def absolute(self, source: str) -> str:
        file, bar, options = source.partition("|")
        return f"{os.path.normpath(self.path.parent / Path(file.replace(chr(92), '/')).expanduser())}{bar}{options}"

    def value(self, variant: str, key: str) -> Any:
        """An option as it holds for a variant, or None. Several paths come as one text."""
        tables = [self.entries(name) for name in self.lineage(variant)]
        value = next((table[key] for table in reversed(tables) if key in table), "")
        if value == "":
            return None
        if key in KEYS and KEYS[key].several:
            return join_paths(self.absolute(str(own)) for own in split_paths(value, self.path.parent)) or None
        is_path = key in KEYS and KEYS[key].kind in (*INPUT_FILES, Kind.FOLDER) and value not in KEYS[key].choices
        return self.absolute(str(value)) if is_path else value

    def added(self, variant: str, role: str) -> list[str]:
        """The sources that a variant itself adds to a layer."""
        own = self.entries(variant).get(ADDED + role, [])
        return [self.absolute(str(source)) for source in (own if isinstance(own, list) else [own]) if source]

    def sources(self, variant: str, role: str) -> list[str]:
        """All that make a layer in a variant."""
        added: list[str] = []
        for name in self.lineage(variant):
            added = [*([] if role in self.entries(name) else added), *self.added(name, role)]
        return [source for source in (self.value(variant, role), *added) if source]

    def all_sources(self) -> set[str]:
        roles = [key for key, parameter in KEYS.items() if parameter.kind in INPUT_FILES]
        return {source for name in self.variants() for role in roles for source in self.sources(name, role)}

    def wanted(self) -> list[str]:
        """The kinds of results that are calculated."""
        own = self.value(BASE, "results") or USUAL_RESULTS
        return list(own) if isinstance(own, (list, tuple)) else [own]

    def limit(self, indicator: str, use: str = "") -> float | None:
        """The limit [dB] for buildings of a use."""
        limits = self.section("limits")
        own = limits.get(use) if use else None
        value = (own if isinstance(own, dict) and indicator in own else limits).get(indicator)
        return float(value) if isinstance(value, (int, float)) else None

    def set(self, variant: str, key: str, value: Any) -> None:
        """Give an option for a variant, or take it away with None."""
        if variant == BASE:
            is_input = key.startswith(ADDED) or (key in KEYS and KEYS[key].kind in (*INPUT_FILES, Kind.FIELD))
            has = [name for name in ("inputs", "settings") if key in self.section(name)]
            table = self.tables.setdefault(has[0] if has else "inputs" if is_input else "settings", {})
        else:
            table = self.tables["variants"][variant]
            if key in KEYS:
                inherited = self.value(self.lineage(variant)[-2], key)
                value = None if value == inherited else "" if value is None else value
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value

    def update(self, variant: str, values: Mapping[str, Any]) -> None:
        """Give some options. An heir with a layer of its own keeps the names of that layer's fields."""
        heirs = [own for own in self.variants() if variant in self.lineage(own)[:-1]]
        kept = [
            (heir, key, self.value(heir, key))
            for heir in sorted(heirs, key=lambda own: len(self.lineage(own)))
            for key, role in FIELDS.items()
            if key in values and role in self.entries(heir) and (role in values or self.own_source(heir, role, ".csv"))
        ]
        for entry in (*((variant, *own) for own in values.items()), *kept):
            self.set(*entry)

    def differences(self, variant: str) -> dict[str, Any]:
        """A variant's options, less the names of fields that went with the layer that it replaces."""
        entries = {} if variant == BASE else self.entries(variant)
        return {
            key: value
            for key, value in entries.items()
            if key not in ABOUT and key.removeprefix(ADDED) in KEYS and not (value == "" and FIELDS.get(key) in entries)
        }

    def undo(self, variant: str, key: str) -> None:
        """Follow the parent again in an option, and in those that came with it."""
        parent, entries = self.lineage(variant)[-2], self.entries(variant)
        keys = [key, *(own for own in entries if FIELDS.get(own) == key or own == DISPLACED.get(key))]
        if key == "method":
            method = str(self.value(parent, key) or KEYS[key].default).lower()
            special = [own for own in entries if own in KEYS and KEYS[own].methods]
            keys += [own for own in special if entries[own] == "" or method not in KEYS[own].methods]
        self.update(variant, {own: self.value(parent, own) if own in KEYS else None for own in keys})

    def set_limit(self, indicator: str, use: str, level: float | None) -> None:
        limits = self.tables.setdefault("limits", {})
        table = limits.setdefault(use, {}) if use else limits
        if level is None:
            table.pop(indicator, None)
        else:
            table[indicator] = level
        if use and not table:
            del limits[use]

    def fault_of_name(self, name: str, renamed: str = "") -> str:
        """Why a new variant cannot have a name, or one that is `renamed` a title; or nothing."""
        others = [own for own in self.variants() if own != renamed]
        if name.casefold() in map(str.casefold, (*others, *map(self.label, others))):
            return tr("There is already a variant of this name.")
        return "" if renamed or _NAME.fullmatch(name) else tr("A variant's name takes letters, digits and spaces.")

    def add_variant(self, name: str, parent: str) -> None:
        self.tables.setdefault("variants", {})[name] = {} if parent == BASE else {"based_on": parent}

    def own_source(self, variant: str, key: str, suffix: str) -> Path | None:
        """The file that the panel has made for an entry of a variant. No other is ever written."""
        role = key.removeprefix(ADDED)
        named = self.added(variant, role) if key != role else [self.absolute(str(self.entries(variant).get(key, "")))]
        pattern = re.compile(rf"{re.escape(f'{key}_{variant}')}(\.\d+)?{re.escape(suffix)}")
        return next((p for p in map(Path, named) if p.parent == self.own_folder and pattern.fullmatch(p.name)), None)

    def free_path(self, stem: str, suffix: str) -> Path:
        """A new file in the study's own folder."""
        self.own_folder.mkdir(parents=True, exist_ok=True)
        path, number = self.own_folder / f"{stem}{suffix}", 1
        while path.exists():
            number += 1
            path = self.own_folder / f"{stem}.{number}{suffix}"
        return path

    def own_path(self, variant: str, key: str, suffix: str) -> Path:
        """`own_source`, or else a new file for that entry."""
        return self.own_source(variant, key, suffix) or self.free_path(f"{key}_{variant}", suffix)
