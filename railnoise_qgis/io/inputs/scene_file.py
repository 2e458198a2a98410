"""The layers that a scene file supplies, and those that it has in vain."""

import sqlite3
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyogrio

from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ..formats.layers import layer_names, split_source
from ..outputs import geopackage
from ..schema import LAYERS, SCENE_LAYERS

# Parts of names by which a layer seems meant for a role, in English, French, German and Dutch.
_STEMS = {
    "buildings": ("building", "house", "bati", "bâti", "gebäude", "gebaeude", "gebouw", "pand"),
    "barriers": ("barrier", "wall", "screen", "ecran", "écran", "antibruit", "wand", "wänd", "scherm"),
    "ground": ("ground", "boden", "bodem"),
    "sources": ("source", "quelle", "bron"),
    "tracks": ("track", "voie", "gleis", "spoor"),
}


def scene_sources(scene: Any, given: Mapping[str, Any], offered: Collection[str]) -> dict[str, str]:
    """The file's layers by their role, but for the roles that are `given` otherwise or that the job has no use for."""
    path = split_source(scene)[0]
    names = layer_names(path, "scene")
    named = {split_source(own)[1].get("layername", "").casefold() for own in given.values() if isinstance(own, str)}
    roles = {name.lower(): name for name in reversed(names) if name.lower() in SCENE_LAYERS}
    taken = {role: name for role, name in roles.items() if role in offered and role not in given}
    spare = [name for name in names if name.casefold() not in {*named, *roles, *_results(path)}]
    for name in list(spare):
        role = next((role for role, stems in _STEMS.items() if any(stem in name.casefold() for stem in stems)), "")
        if role in offered and role not in given and _could_be(path, name, role):
            spare.remove(name)
            (log.info if role in taken else log.warning)(
                msg(
                    "scene: the layer '{name}' is not used. If it has the {role}, name it so, or give it as --{role}.",
                    name=name,
                    role=role,
                )
            )
    if spare := spare + [name for role, name in roles.items() if role in given and role not in named]:
        log.info(msg("scene: these layers are not used: {names}.", names=listing(spare, 20)))
    return {role: f"{path}|layername={name}" for role, name in taken.items()}


def _results(path: Path) -> list[str]:
    """The layers that we computed."""
    with suppress(sqlite3.Error), geopackage.opened(path) as schema:
        return [name.casefold() for name, job in schema.makers().items() if job]
    return []


def _could_be(path: Path, name: str, role: str) -> bool:
    kind = pyogrio.read_info(path, layer=name)["geometry_type"]
    return kind is not None and ("Point" not in kind or 0 in LAYERS[role].dimensions)
