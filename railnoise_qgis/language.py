"""Messages in the user's language.

The code says everything in English. A finished message is matched against the entries of `i18n/LANGUAGE.json`, in
which {0}, {1} and so on stand for the parts that vary, and those parts are translated in their turn. Logs that are
stored with results stay in English. The translations are model-made.
"""

from __future__ import annotations

import functools
import json
import os
import re
from pathlib import Path

VARIABLE = "RAILNOISE_LANGUAGE"
FOLDER = Path(__file__).with_name("i18n")
LONGEST, DEEPEST = 3000, 5  # letters of a message, and parts within parts, beyond which the rest stays in English
PLACE = re.compile(r"\{(\d+)\}")


class Dictionary:
    """The entries of one language."""

    def __init__(self, entries: dict[str, str]) -> None:
        self._plain = entries
        varying = sorted((text for text in entries if PLACE.search(text)), key=lambda text: -len(PLACE.sub("", text)))
        self._patterns = [(PLACE.split(text)[::2], entries[text]) for text in varying]

    def translate(self, text: str, depth: int = 0) -> str:
        """The translation of as much of the text as there are entries for."""
        if text in self._plain and not (depth and text.isalpha()):  # a single word within a message may be a name
            return self._plain[text]
        if depth > DEEPEST or len(text) > LONGEST or " " not in text:
            return text
        if text != text.strip():
            return text.replace(text.strip(), self.translate(text.strip(), depth)) if text.strip() else text
        for words, translation in self._patterns if "\n" not in text else ():
            if (parts := _between(words, text)) is not None:
                return translation.format(*(self.translate(part, depth + 1) for part in parts))
        for separator in ("\n", ": ", "; ", ". ", "? "):
            head, found, tail = text.partition(separator)
            if found:
                end = separator[0] if separator[0] in ".?" else ""
                return self.translate(head + end, depth) + separator[len(end) :] + self.translate(tail, depth)
        return text


def _between(words: list[str], text: str) -> list[str] | None:
    """What stands between some runs of words in a text, if it is made of them."""
    if not (text.startswith(words[0]) and text.endswith(words[-1])):
        return None
    parts, start, end = [], len(words[0]), len(text) - len(words[-1])
    for word in words[1:-1]:
        found = text.find(word, start, end)
        if found < 0:
            return None
        parts.append(text[start:found])
        start = found + len(word)
    return [*parts, text[start:end]] if start <= end else None


@functools.cache
def dictionary(language: str) -> Dictionary:
    """That of a language such as 'fr' or 'de_CH', which is empty if there is none."""
    path = FOLDER / f"{language[:2].lower()}.json"
    return Dictionary(json.loads(path.read_text("utf-8"))["entries"] if language.isascii() and path.is_file() else {})


def translate(text: str) -> str:
    """The text in the language that the environment variable names."""
    language = os.environ.get(VARIABLE, "")
    return dictionary(language).translate(text) if language else text
