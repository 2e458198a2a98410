"""The defaults of a run as one short summary, in place of a line for each."""

from __future__ import annotations

from .messages import Code, Message, Severity, Text, has_code, joined_text, msg

FIELD_DEFAULT = "{layer}: no '{name}' for {features}; default: {default}."


class Summary:
    """Holds back the defaults and the settings, and what one job of several says again."""

    def __init__(self) -> None:
        self._said: set[Message] = set()
        self._fields: dict[str, dict[str, None]] = {}
        self._others: dict[str, None] = {}
        self._chosen: dict[str, None] = {}
        self._usual: dict[str, None] = {}

    def holds_back(self, message: Message) -> bool:
        """Whether a message is not to be shown now."""
        text = message.text
        if isinstance(text, Text) and has_code(text, Code.SETTINGS):
            parts = text.values["names"].values
            for own in (own for name, own in parts.items() if name != "separator"):
                is_default = isinstance(own, Text)  # which has a mark after it
                (self._usual if is_default else self._chosen)[own.values["part_0"] if is_default else own] = None
        elif message.severity is not Severity.DEFAULT:
            is_known = message in self._said and not has_code(text, Code.COMPUTING)
            self._said.add(message)
            return is_known
        elif isinstance(text, Text) and text.template == FIELD_DEFAULT:
            entry = msg("{name} = {default}", name=text.values["name"], default=text.values["default"])
            self._fields.setdefault(text.values["layer"], {})[entry] = None
        else:
            self._others[text] = None
        return True

    def text(self) -> str:
        """All that was held back, or nothing."""
        lines: list[str] = [f"{layer}: " + joined_text("; ", entries) + "." for layer, entries in self._fields.items()]
        lines += [joined_text(" ", self._others)] if self._others else []
        lines += [joined_text("; ", self._usual) + "."] if self._usual else []
        chosen = [msg("Settings: {names}.", names=joined_text("; ", self._chosen))] if self._chosen else []
        heading = msg("Defaults, where nothing was given. The job 'check' names the features.")
        return joined_text("\n", chosen + ([joined_text("\n  ", [heading, *lines])] if lines else []))
