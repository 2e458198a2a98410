"""From the outputs that a job declares to their drafts."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.catalogue_paths import files_of
from ..core.parameters import INPUT_FILES, OUTPUT_FILES, Job, Kind
from ..io.outputs import geopackage
from ..io.outputs.drafts import Drafts, Output
from ..io.outputs.origins import Input
from ..io.schema import SCENE_LAYERS
from ..settings import Options
from .parsing import destination


def inputs_of(job: Job, options: Options, origins: Mapping[str, Sequence[str]]) -> list[Input]:
    """The job's input files, and the `origins` of those that are exported copies, by parameter name."""
    inputs = []
    for parameter in job.parameters:
        value = options.value(parameter.name)
        sources = [str(value)] if parameter.kind in INPUT_FILES and isinstance(value, str | Path) else []
        sources += [str(file) for own in value or () for file in files_of(own)] if parameter.several else []
        sources += options.added.get(parameter.name, ())
        roles = (
            [role for role in SCENE_LAYERS if role in options.offered]
            if parameter.name == "scene"
            else [parameter.name]
        )
        inputs += [Input(parameter.flag, source, roles) for source in (*sources, *origins.get(parameter.name, ()))]
    return inputs


def add_outputs(job: Job, options: Options, given: Mapping[str, Any], drafts: Drafts) -> dict[str, Output]:
    """The outputs that are asked for, by parameter name."""
    outputs = {}
    for parameter in job.parameters:
        if parameter.kind in OUTPUT_FILES and options.value(parameter.name) is not None:
            to = destination(parameter, given[parameter.name])
            layers = parameter.layers
            if to.layer is not None:  # as in 'night' and 'night_lines'
                layers = (to.layer, *(f"{to.layer}_{name.rpartition('_')[2]}" for name in layers[1:]))
            elif layers == ("barriers",) and _has_other_layers(to.path, layers):
                layers = ("barriers_design",)  # or `--scene` would take a proposal for built
            outputs[parameter.name] = drafts.add(parameter.flag, to, layers, parameter.kind is Kind.FILE_OUTPUT)
    return outputs


def _has_other_layers(path: Path, own: Sequence[str]) -> bool:
    """Whether a file holds more than a design, its levels and their styles."""
    with suppress(sqlite3.Error):  # the drafts will say what is wrong with it
        return path.is_file() and bool(set(geopackage.layer_makers(path)) - {*own, "layer_styles", "levels"})
    return False
