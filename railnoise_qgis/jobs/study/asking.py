"""What the panel asks of a study. QGIS's Python may have no TOML, so the engine reads and writes the file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.language import translate
from ...study.editing import write_study
from ...study.file import Study, read_document, read_study


def answer(request: Mapping[str, Any]) -> dict[str, Any]:
    """Describe the study at `path`, after writing any `document` to it. With `states`, look at its results too.

    The answer has the `document`, any `error` in it, and the `variants`: each with its `options` and what is `added`,
    both with absolute paths. With states, each has its `state`, and the `files` that exist by their names.
    """
    path = Path(request["path"])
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

    results = Results(study)
    with own_gdal():
        for name, own in variants.items():
            paths = [path for job in FILES for path in results.files(name, job).values()]
            own |= {"files": {path.name: path for path in paths if path.is_file()}, "state": results.state(name)}
