"""The report's appendix: every input, setting, warning and default."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..core.messages import msg
from ..core.parameters import Kind, Parameter, show
from ..declarations import JOBS
from ..io.outputs.results import Record
from . import words
from .blocks import Block, Heading, Items, Paragraph, without_folders
from .dossier import Dossier

RESULTS = {"map": msg("Noise map"), "facades": msg("Facades"), "floors": msg("Levels by floor")}
ADDED = "add_"
_OWN = (
    "raster",
    "facades",
    "area",
    "area_name_field",
    "indicators",
    "band_limits",
    "band_edges",
    "annoyance_from",
    "sleep_from",
    "colours",
)


def setting(parameter: Parameter, value: Any, is_added: bool = False) -> str:
    """'Temperature: 15 °C'."""
    if value is None:
        shown = msg("none")
    elif isinstance(value, bool):
        shown = msg("yes") if value else msg("no")
    else:
        items = [own for own in (value if isinstance(value, list | tuple) else [value]) if own is not None]
        shown = msg("; ").join(
            msg("{value:.12g}", value=own) if isinstance(own, int | float) else _file(parameter, str(own))
            for own in items
        )
        shown += f" {parameter.unit}".rstrip()
    if is_added:
        return msg("{label}: with {value} added", label=msg(parameter.label), value=shown)
    return msg("{label}: {value}", label=msg(parameter.label), value=shown)


def _file(parameter: Parameter, value: str) -> str:
    if parameter.kind not in (Kind.LAYER, Kind.TABLE, Kind.RASTER, Kind.FILE, Kind.FOLDER):
        return without_folders(value)
    path, _, layer = value.partition("|")
    name = path.replace("\\", "/").rstrip("/").rpartition("/")[2]
    return f"{name} ({layer.removeprefix('layername=')})" if layer else name


def settings_of(record: Record, known: Mapping[str, Any]) -> list[str]:
    """A result's settings, but for those that are `known`."""
    lines, settings = list[str](), record.settings
    for parameter in JOBS[record.job].parameters if record.job in JOBS else ():
        name, value = parameter.name, settings.get(parameter.name)
        if value != known.get(name) and name not in ("variant", "threads"):
            is_default = show(value) == show(parameter.default_for(settings.get("method")))
            lines.append(setting(parameter, value) + msg(" (default)") * (is_default and value is not None))
        if (added := settings.get(ADDED + name)) and added != known.get(ADDED + name):
            lines.append(setting(parameter, added, True))
    return lines


def chapter(dossier: Dossier, own: Record) -> Iterator[Block]:
    """Its blocks. `own` is the record of the report itself. Nothing is listed twice."""
    yield Heading(msg("Appendix: settings and log"))
    yield Paragraph(
        [msg("The first result lists all its settings. Each further one lists only what is new or different.")]
    )
    base, said = dossier.cases[0], set[str]()
    for case in dossier.cases:
        known = dict[str, Any]()
        for kind, title in RESULTS.items():
            if record := case.records.get(kind):
                twin = base.records.get(kind) if case is not base else None
                changed = {name: value for name, value in known.items() if not twin or value != base.settings.get(name)}
                lines = settings_of(record, {**(twin.settings if twin else {}), **changed})
                known |= record.settings
                if lines:
                    yield Heading(words.titled(title, case.name) + f" (RailNoise {record.version})", 3)
                    yield Items(lines, "settings")
    yield Heading(msg("Report"), 3)
    yield Items(settings_of(own._replace(settings={name: own.settings.get(name) for name in _OWN}), {}), "settings")
    for heading, wanted in ((msg("Warnings of the calculation"), True), (msg("Defaults and notes"), False)):
        for case in dossier.cases:
            notes = [*((True, text) for text in case.warnings), *case.notes]
            if texts := list(
                dict.fromkeys(text for is_warning, text in notes if is_warning == wanted and text not in said)
            ):
                said |= set(texts)
                yield Heading(words.titled(heading, case.name), 3)
                yield Items(texts, "notes")
