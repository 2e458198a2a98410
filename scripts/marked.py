"""Tables of the manual that a script writes, each under its mark, such as <!-- scripts/figures methods -->."""

import re
from collections.abc import Iterable
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
Rows = list[Iterable[object]]


def write_table(mark: str, rows: Rows) -> None:
    """Replace the table under a mark, on whichever page it stands. The first row is the header."""
    header, *body = ([str(cell) for cell in row] for row in rows)
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *body))
    marked = re.compile(rf"(<!-- {mark} -->\n\n)(?:\|.*\n)*")
    for page in DOCS.rglob("*.md"):
        if marked.search(text := page.read_text("utf-8")):
            page.write_text(marked.sub(lambda found: found[1] + table, text), "utf-8")
            print(page.name, table, sep="\n")
