"""What the panel asks of a study. QGIS's Python may have no TOML, so the engine reads and writes the file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from ...core.catalogue_paths import join_paths, split_paths
from ...core.errors import InputError
from ...core.language import translate
from ...core.legend import Palette
from ...core.partial import partial_folder
from ...declarations.study import KEYS
from ...study.editing import write_study
from ...study.file import Study, Variant, read_document, read_study


def answer(request: Mapping[str, Any]) -> dict[str, Any]:
    """Describe the study at `path`, after writing any `document` to it. With `states`, look at its results too.

    The answer has the `document`, any `error` in it, and the `variants`: each with its `options` and what is `added`,
    both with absolute paths. With states, each has its `state`, the `files` that exist by their names, and the
    `palette` of its levels; one whose input is faulty has none of these.

    Two other requests have answers of their own: `traffic` names a variant whose rows are wanted, and `train` is one
    to add to a catalogue.
    """
    path = Path(request["path"])
    if "train" in request:
        return _add_train(**request["train"])
    if "traffic" in request:
        return {"rows": _traffic_rows(read_study(path), request["traffic"])}
    if "document" in request:
        write_study(path, request["document"])
    found: dict[str, Any] = {"document": read_document(path), "error": "", "variants": {}}
    try:
        study = read_study(path)
        found["variants"] = {
            name: {"title": own.title, "options": own.options, "added": own.added}
            for name, own in study.variants.items()
        }
        if request.get("states"):
            _add_states(study, found["variants"])
    except InputError as error:
        found["error"] = translate(str(error))
    return found


def _add_states(study: Study, variants: dict[str, Any]) -> None:
    from ...io.formats.gdal_setup import own_gdal  # which loads the libraries that a mere edit can do without
    from .steps import FILES, Results

    results, errors = Results(study), []
    with own_gdal():
        for name, own in variants.items():
            paths = [path for job in FILES for path in results.files(name, job).values()]
            files = {path.name: path for path in paths if path.is_file()}
            try:
                own |= {"files": files, "state": results.state(name), "palette": _palette(study.variants[name])}
            except InputError as error:  # which says nothing of the other variants
                errors.append(error)
    if errors:
        raise errors[0]


def _palette(variant: Variant) -> Palette:
    """Its own colours, in the bands of its isophones if it gives those."""
    from ...io.inputs.colours import read_palette
    from ..parsing import convert

    given = {key: convert(KEYS[key], own) for key, own in variant.options.items() if key in ("colours", "band_limits")}
    palette = read_palette(given["colours"]) if "colours" in given else Palette()
    limits = sorted(set(given.get("band_limits") or palette.levels))
    return Palette(limits, [palette.colour(lower) for lower in limits])


def _traffic_rows(study: Study, name: str) -> list[dict[str, Any]]:
    from ...io.formats.gdal_setup import own_gdal
    from .traffic_rows import rows_of

    with own_gdal():
        return rows_of(study, study.variant(name))


def _add_train(target: str, source: str, name: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    """Write the catalogue `target`, with one train more than the last TOML file among any `source` has.

    The answer names all the catalogues, with the target in place of that file. A faulty one is not written.
    """
    from ...io.formats.limits import CATALOGUE_BYTES
    from ...io.formats.text import read_text
    from ...io.inputs.catalogue import FORMAT, read_catalogue
    from ...io.inputs.published.files import is_published

    document, path = tomlkit.parse(f"format = {FORMAT}\n"), Path(target)
    others = [Path(own) for own in split_paths(source)]
    read_catalogue(others)
    if files := [own for own in others if not is_published(own)]:
        copied = path if path in files else files[-1]
        document = tomlkit.parse(read_text(copied, "catalogue", CATALOGUE_BYTES).replace("\xa0", " "))
        others.remove(copied)
    document.setdefault("trains", tomlkit.table(True))[name] = entry
    with partial_folder(path.parent) as folder:
        (folder / path.name).write_text(tomlkit.dumps(document), "utf-8")
        read_catalogue([*others, folder / path.name])
        (folder / path.name).replace(path)
    return {"catalogue": join_paths([*others, path])}
