"""How the id of a track in a table is matched to that in a layer, by the engine and by the panel alike."""

from __future__ import annotations

import re


def loose(track_id: object) -> str:
    """An id without what spreadsheets change: case, outer spaces, leading zeros and a trailing '.0'."""
    text = str(track_id).strip()
    number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return number[1] if number else text.casefold()
