"""Write a figure in the reader's language."""

from pathlib import Path
from typing import Any, BinaryIO

import matplotlib.text
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from ..core.voice import Voice


class _Numerals(ScalarFormatter):
    def __init__(self, voice: Voice) -> None:
        super().__init__(useOffset=False)
        self.set_scientific(False)
        self._voice = voice

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._voice.numeral(super().__call__(x, pos))


def save(figure: Figure, file: Path | BinaryIO, voice: Voice | None = None, **how: Any) -> None:
    """Write a PNG. Each of the figure's texts that `msg` has made is translated, and so are the axes' numbers."""
    voice = voice or Voice()
    for text in figure.findobj(matplotlib.text.Text):
        text.set_text(voice.say(text.get_text()))
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_Numerals(voice))
    figure.savefig(file, format="png", **how)
