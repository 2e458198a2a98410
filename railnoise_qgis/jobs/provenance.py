"""What a result came from: the marks of its inputs and a key for the run; and whether two belong together."""

import hashlib
import json
from collections.abc import Mapping

from ..core.catalogue_paths import files_of
from ..core.errors import listing
from ..core.feedback import log
from ..core.fingerprint import code_fingerprint
from ..core.messages import msg
from ..core.parameters import INPUT_FILES, Job, Kind
from ..declarations.calculate import MAP
from ..declarations.decide import FACADES
from ..io.formats.layers import layer_names
from ..io.marks import mark_of
from ..io.outputs.results import Record
from ..io.schema import SCENE_LAYERS
from ..run import recorded_settings
from ..settings import Options
from ..tiling.digest import ENGINE_PACKAGES
from ..version import __version__

_NO_EFFECT = ("study", "variant", "threads", "tile_size")  # on any level
_OF_EACH = (*_NO_EFFECT, "scene", "area", "extent", "colours", "conditions", "accuracy", "receiver_height", "fields")
# What a map and the facades of one case have in common.
_SHARED = {
    p.name: p for p in MAP.parameters if p.name not in _OF_EACH and any(p.name == q.name for q in FACADES.parameters)
}


def marks_of(job: Job, options: Options) -> dict[str, str]:
    """The mark of each input of a job that reads a scene, by its role."""
    if "study" not in options.offered or job.name in ("check", "study"):
        return {}
    sources = {
        p.name: [file for own in value for file in files_of(own)] if p.several else [value]
        for p in job.parameters
        if p.kind in INPUT_FILES and (value := options.value(p.name)) is not None
    }
    sources.pop("study", None)
    if (scene := sources.pop("scene", [None])[0]) and scene.is_file():
        for name in layer_names(scene, "scene"):
            if name.lower() in SCENE_LAYERS and name.lower() in options.offered:
                sources.setdefault(name.lower(), [f"{scene}|layername={name}"])
    roles = sorted({*sources, *options.added})
    return {role: mark_of(role, [*sources.get(role, ()), *options.added.get(role, ())]) for role in roles}


def key_of(job: Job, options: Options, marks: Mapping[str, str]) -> str:
    """What changes whenever the run would give another result: with its inputs, its settings, or the program."""
    files = {parameter.name for parameter in job.parameters if parameter.kind in INPUT_FILES}
    settings = {
        name: own
        for name, own in recorded_settings(job, options).items()
        if name.removeprefix("add_") not in {*files, *_NO_EFFECT}
    }
    program = __version__, code_fingerprint(*ENGINE_PACKAGES, "io", "workflow")
    return hashlib.sha256(json.dumps([job.name, marks, settings, program], sort_keys=True).encode()).hexdigest()[:32]


def note_mismatch(raster: Record | None, facades: Record | None, what: str) -> None:
    """Warn if a map and facades come from other inputs or settings. Results without marks are told by files' names."""
    if not (raster and facades and (raster.job, facades.job) == ("map", "facades")):
        return
    others = []
    for name, parameter in _SHARED.items():
        is_marked = parameter.kind in INPUT_FILES and raster.marks and facades.marks
        first, second = ((own.marks if is_marked else own.settings).get(name) for own in (raster, facades))
        if first != second and parameter.kind is not Kind.FOLDER:
            others.append(msg(parameter.label))
    if others:
        log.warning(
            msg(
                "{what}: the map and the facades do not belong together. They differ in: {names}. Compute both from "
                "the same input, as a study does.",
                what=what,
                names=listing(others),
            )
        )
