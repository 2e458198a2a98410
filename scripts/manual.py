"""The manual as web pages, which the zip ships for the forms' Help buttons."""

import html
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from markdown_it import MarkdownIt

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2024; margin: 0; display: flex; align-items: flex-start; }
nav { flex: 0 0 15em; padding: 1.5em; font-size: 0.9em; background: #f3f4f6; min-height: 100vh; }
nav b { display: block; margin-top: 0.9em; } nav a { display: block; }
main { max-width: 52em; min-width: 0; padding: 0.5em 2em 3em; }
a { color: #1f5fa8; text-decoration: none; } a:hover { text-decoration: underline; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #c5cad0; }
img { max-width: 100%; } pre { background: #f3f4f6; padding: 0.7em; overflow-x: auto; } code { font-size: 0.92em; }
table { border-collapse: collapse; }
th, td { padding: 0.25em 0.7em; border: 1px solid #d5d9de; text-align: left; vertical-align: top; }
@media (max-width: 50em) { body { flex-direction: column-reverse; } }
"""
_LINK = re.compile(r"\[([^]]+)\]\(([^)]+)\)")


def anchor(heading: str) -> str:
    """A heading's id, as the hosts of git repositories make it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def pages(root: Path) -> Iterator[tuple[Path, str]]:
    """Each page's path from the root, and its HTML. The README's table of the manual becomes the menu."""
    readme = (root / "README.md").read_text("utf-8")
    groups = [
        row.split("|")[1:3]
        for row in readme.partition("## Manual")[2].splitlines()
        if _LINK.search(row) and row[0] == "|"
    ]
    for source in (root / "README.md", root / "CHANGELOG.md", *sorted((root / "docs").rglob("*.md"))):
        path, text = source.relative_to(root), source.read_text("utf-8")
        up = "../" * (len(path.parts) - 1)
        menu = f'<a href="{up}README.html">RailNoise</a>' + "".join(
            f"<b>{html.escape(group)}</b>"
            + "".join(f'<a href="{up}{_as_page(to)}">{html.escape(name)}</a>' for name, to in _LINK.findall(links))
            for group, links in groups
        )
        title = html.escape(text.partition("\n")[0].lstrip("# "))
        head = f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
        yield path.with_suffix(".html"), f"{head}<nav>{menu}</nav><main>{_rendered(text)}</main></html>\n"


def _as_page(link: str) -> str:
    return link if "://" in link else re.sub(r"\.md(?=#|$)", ".html", link)


def _rendered(text: str) -> str:
    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(text)
    for token, following in itertools.pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor(following.content))
        for link in (child for child in token.children or () if child.type == "link_open"):
            link.attrSet("href", _as_page(str(link.attrGet("href"))))
    return str(markdown.renderer.render(tokens, markdown.options, {}))
