"""A message as results store it: its template and values, so that a report can say it in any language."""

import numbers
import re
import string
from contextlib import suppress
from typing import Any

from ...core.messages import Text

_FORM = re.compile(r"[-+]?,?(\.\d\d?)?[a-z%]?")


def packed(value: object) -> Any:
    """A text, or one of its values, as JSON can hold it."""
    if isinstance(value, BaseException):
        value = str(value)
    if isinstance(value, Text):
        return [value.template, {name: packed(own) for name, own in value.values.items()}]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return str(value)


def unpacked(stored: Any, english: str) -> str:
    """The reverse of `packed`. Where that does not read as the `english` text beside it, it is that text."""
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        if (text := _value(stored)) == english:
            return str(text)
    return english


def _value(stored: Any) -> Any:
    if not isinstance(stored, list):
        return stored
    template, values = stored
    for _, name, form, _ in string.Formatter().parse(template):
        if name is not None and not (name.isidentifier() and _FORM.fullmatch(form or "")):
            raise ValueError(name)
    return Text(template, {name: _value(own) for name, own in values.items()})
