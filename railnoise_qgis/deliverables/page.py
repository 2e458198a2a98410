"""Write the report as one HTML file that needs no other."""

import base64
import datetime
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2

from ..core.messages import msg
from ..core.voice import Voice
from ..io.outputs.results import Record
from ..version import __version__
from . import appendix, basis, finding, maps, results
from .blocks import Block, Column, Heading, Items, Over, Picture, Table, rounded, without_folders
from .buildings import Assessment

_DATES = {"en": "%Y-%m-%d", "fr": "%d/%m/%Y", "de": "%d.%m.%Y"}
SHORT = 22  # characters of a cell that stays on one line
KEPT_WHOLE = 16  # rows; a longer table may break across pages


def byline(assessment: Assessment, voice: Voice) -> str:
    """The method, the program and the date."""
    methods = dict.fromkeys(filter(None, map(basis.method_title, assessment.dossier.cases)))
    date = datetime.date.today().strftime(_DATES[voice.language])
    return msg(" · ").join([*methods, f"RailNoise {__version__}", date])


def write_report(path: Path, assessment: Assessment, own: Record, voice: Voice) -> None:
    """`own` is the record of the report itself."""
    dossier = assessment.dossier
    body = [*results.chapters(assessment), *maps.chapter(assessment, voice), *basis.chapters(dossier)]
    chapters = [block for block in body if isinstance(block, Heading) and block.level == 2]
    numbered = {id(block): number for number, block in enumerate(chapters, 1)}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    writer = _Writer(voice, numbered)
    text = environment.get_template("report.html").render(
        language=voice.language,
        title=voice.say(dossier.title),
        subject=voice.say(msg("Railway noise assessment")),
        byline=voice.say(byline(assessment, voice)),
        parts=[
            [writer.plain(block) for block in blocks]
            for blocks in (finding.first_page(assessment, voice), body, appendix.chapter(dossier, own))
        ],
    )
    path.write_text(text, "utf-8")


class _Writer:
    """Turns blocks into the plain strings that the template sets."""

    def __init__(self, voice: Voice, chapters: dict[int, int]) -> None:
        self._voice, self._chapters, self._figures = voice, chapters, itertools.count(1)

    def plain(self, block: Block) -> dict[str, Any]:
        say = self._voice.say
        if isinstance(block, Heading):
            number = self._chapters.get(id(block), "")
            return {"kind": "heading", "level": block.level, "number": number, "text": say(block.text)}
        if isinstance(block, Table):
            return self._table(block)
        if isinstance(block, Picture):
            return {
                "kind": "picture",
                "title": say(msg("Map {number}: {title}", number=next(self._figures), title=block.title)),
                "shape": block.shape,
                "png": base64.b64encode(block.png).decode(),
                "areas": [(colour, say(label)) for colour, label in block.areas],
                "lines": [(colour, say(label)) for colour, label in block.lines],
            }
        if isinstance(block, Items):
            texts = [say(own) if block.is_verbatim else without_folders(say(own)) for own in block.texts]
            return {"kind": "items", "style": block.style, "texts": texts}
        return {"kind": "paragraph", "label": say(block.label), "text": " ".join(map(say, block.sentences))}

    def _table(self, table: Table) -> dict[str, Any]:
        say = self._voice.say
        groups = [(say(group), len(list(own))) for group, own in itertools.groupby(table.columns, lambda c: c.group)]
        bodies = itertools.groupby(table.rows, lambda row: list(row[: table.keys]))
        return {
            "kind": "table",
            "title": say(table.title),
            "note": say(table.note),
            "style": "total" * table.has_total + " whole" * (len(table.rows) <= KEPT_WHOLE),
            "groups": groups if any(group for group, _ in groups) else [],
            "columns": [(say(own.title), "number" * (own.decimals is not None)) for own in table.columns],
            "bodies": [[list(self._cells(table, row, k > 0)) for k, row in enumerate(rows)] for _, rows in bodies],
        }

    def _cells(self, table: Table, row: Any, is_repeated: bool) -> Iterator[tuple[str, str]]:
        for k, (column, value) in enumerate(zip(table.columns, row, strict=True)):
            style = "number" * (column.decimals is not None) + " over" * isinstance(value, Over)
            text = "" if is_repeated and k < table.keys else self._cell(column, value)
            yield text, style or "short" * (len(text) <= SHORT)

    def _cell(self, column: Column, value: Any) -> str:
        if column.decimals is None or isinstance(value, str):
            return "" if value is None else self._voice.say(value)
        if value is None or (number := rounded(value, column.decimals)) is None:
            return "\u2013"
        sign = "+" * (column.is_signed and number != 0)
        return self._voice.numeral(f"{number:{sign},.{column.decimals}f}").replace("-", "\u2212")
