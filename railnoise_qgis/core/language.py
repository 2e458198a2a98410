"""Texts in the user's language, by gettext. The translations in `i18n` are model-made.

Results store their log in English, and with it what a report needs to translate it.
"""

from __future__ import annotations

import functools
import gettext
import os
from pathlib import Path

from .messages import Text

VARIABLE = "RAILNOISE_LANGUAGE"
LANGUAGES = ("de", "fr")
FOLDER = Path(__file__).parent.with_name("i18n")  # scripts/texts compiles the catalogues into it


@functools.cache
def _catalogue(language: str) -> gettext.NullTranslations:
    if language[:2].lower() not in LANGUAGES:
        return gettext.NullTranslations()
    with (FOLDER / f"{language[:2].lower()}.mo").open("rb") as file:
        return gettext.GNUTranslations(file)


def translate(text: str, language: str | None = None) -> str:
    """A `Text`, or a fixed one such as a label, in a language such as 'fr' or 'de_CH'.

    By default that is the language that the environment variable names. What has no translation stays in English.
    """
    look_up = _catalogue(os.environ.get(VARIABLE, "") if language is None else language).gettext

    def translated(template: str) -> str:
        return template and look_up(template)  # the empty text would give the catalogue's header

    return text.render(translated) if isinstance(text, Text) else translated(text)
