"""An entry of a catalogue, whose values are checked as they are read."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ...arrays import Array
from ...core.errors import InputError, suggest
from ...core.messages import msg


@dataclass(frozen=True)
class Entry:
    """A table of TOML, an object of JSON or an element of XML, and where it stands."""

    where: str
    values: dict[str, Any]

    def fail(self, key: str, problem: str) -> NoReturn:
        value = f" = {self.values[key]!r:.60}" if key in self.values else ""
        raise InputError(
            msg("catalogue {where}, {key}{value}: {problem}", where=self.where, key=key, value=value, problem=problem)
        )

    def allow(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise InputError(
                    msg(
                        "catalogue {where}: '{key}' is not a known key. {suggestion}",
                        where=self.where,
                        key=key,
                        suggestion=suggest(key, keys),
                    )
                )

    def get(self, key: str, kind: type | tuple[type, ...], wanted: str, default: Any = ...) -> Any:
        if key not in self.values and default is ...:
            self.fail(key, msg("it is missing. Give {wanted}.", wanted=wanted))
        value = self.values.get(key, default)
        if key in self.values and (not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool)):
            self.fail(key, msg("it is of the wrong kind. Give {wanted}.", wanted=wanted))
        return value

    def tables(self, key: str) -> dict[str, "Entry"]:
        outer = Entry(f"{self.where}, [{key}]", self.get(key, dict, msg("tables such as [{key}.NAME]", key=key), {}))
        return {
            n: Entry(f"{self.where}, [{key}.{n}]", outer.get(n, dict, msg("a table [{key}.NAME]", key=key)))
            for n in outer.values
        }

    def positive(self, key: str, most: float) -> float:
        wanted = msg("a number above 0 and up to {most:g}", most=most)
        value = self.get(key, (int, float), wanted)
        if not 0 < value <= most:
            self.fail(key, msg("it is out of range. Give {wanted}.", wanted=wanted))
        return float(value)

    def levels(self, key: str, size: int, wanted: str) -> Array:
        values = self.get(key, list, wanted)
        usable = all(type(value) in (int, float) and abs(value) < 250 for value in values)
        if len(values) != size or not usable:
            self.fail(
                key,
                msg(
                    "it has {number} items{value}. Give {wanted}.",
                    number=len(values),
                    value="" if usable else msg(", not all of them levels"),
                    wanted=wanted,
                ),
            )
        return np.array(values, float)

    def description(self) -> str:
        return str(self.get("description", str, msg("text in quotes"), ""))
