"""Texts and numbers for a reader: in their language, with their decimal mark and their thousands separator."""

from __future__ import annotations

import numbers
import os
import re
import string
from typing import Any

from .language import LANGUAGES, VARIABLE, translate
from .messages import Text

_MARKS = {"fr": {",": "\u202f", ".": ",", "%": "\u00a0%"}, "de": {",": ".", ".": ",", "%": "\u00a0%"}}


class Voice(string.Formatter):
    """Speaks a `language` such as 'fr' or 'de_CH', by default the environment's, and English for any that we lack."""

    def __init__(self, language: str | None = None) -> None:
        wanted = (language or os.environ.get(VARIABLE, ""))[:2].lower()
        self.language = wanted if wanted in LANGUAGES else "en"
        self._marks = str.maketrans(_MARKS.get(self.language, {}))

    def say(self, text: object) -> str:
        """A `Text` translated, with its numbers. Any other string is the user's, and stays as it is."""
        if not isinstance(text, Text):
            return str(text)
        template = translate(text.template, self.language)
        if self.language == "fr":  # a space that does not break goes before a colon, and inside quotation marks
            template = re.sub(r" (?=[:;»%])|(?<=«) |(?<=})(?=: )", "\u00a0", template)
        return self.vformat(template, (), text.values)

    def format_field(self, value: Any, format_spec: str) -> str:
        """One value of a text."""
        if isinstance(value, numbers.Real):
            return self.numeral(format(value, format_spec))
        return format(self.say(str(value) if isinstance(value, BaseException) else value), format_spec)

    def numeral(self, english: str) -> str:
        """'1 234,5' for '1,234.5', in French."""
        return english.translate(self._marks)
