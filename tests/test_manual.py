import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "scripts"))
from manual import pages  # noqa: E402

PAGES = {(ROOT / path).resolve(): text for path, text in pages(ROOT)}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_every_link_and_picture_leads_somewhere(path):
    broken = []
    for link in re.findall(r'(?:href|src)="([^":]+)"', PAGES[path]):
        file, _, anchor = link.partition("#")
        target = (path.parent / file).resolve() if file else path
        is_there = target in PAGES or (target.suffix != ".html" and target.exists())
        if not is_there or (anchor and f'id="{anchor}"' not in PAGES[target]):
            broken.append(link)
    assert not broken


def test_every_page_is_in_the_menu():
    menu = PAGES[ROOT / "README.html"].partition("<main>")[0]
    assert [path.name for path in PAGES if f'"{path.relative_to(ROOT).as_posix()}"' not in menu] == []
