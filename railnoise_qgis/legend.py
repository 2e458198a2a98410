"""The 5 dB bands and their colours, shared by isophones, pictures and the QGIS styles.

A band includes its lower limit and excludes its upper one. The colours are RailNoise's own; each is darker than the
one before, so that the order survives printing in grey.
"""

from __future__ import annotations

from collections.abc import Sequence

LEVELS = (35.0, 40.0, 45.0, 50.0, 55.0, 60.0, 65.0, 70.0, 75.0, 80.0)
COLOURS = ("#f7fbe6", "#eef3b4", "#f6e37c", "#fbc654", "#f8a13c", "#ee7733", "#d94c3d", "#ae2a52", "#771a66", "#38135c")
INDICATOR_TITLES = {"lden": "Lden", "lday": "Lday", "levening": "Levening", "lnight": "Lnight"}
_OTHER_TITLES = {"laeq_6_22": "LAeq(6-22 h)", "laeq_22_6": "LAeq(22-6 h)", "lafmax": "LAFmax"}


def title(indicator: str) -> str:
    """'Lden' for lden, 'LAFmax, night' for lafmax_night, and an unknown name as it is."""
    for name, known in {**INDICATOR_TITLES, **_OTHER_TITLES}.items():
        if f"{indicator}_".startswith(f"{name}_"):
            return known + indicator[len(name) :].replace("_", ", ")
    return indicator


def bands(levels: Sequence[float] = LEVELS) -> list[tuple[float, float | None]]:
    """The lower and upper limit of each band. The last is open above."""
    uppers: list[float | None] = [*levels[1:], None]
    return [(lower, uppers[i]) for i, lower in enumerate(levels)]


def label(lower: float, upper: float | None) -> str:
    """'55 to <60 dB' or '80 dB and over'."""
    return f"{lower:g} dB and over" if upper is None else f"{lower:g} to <{upper:g} dB"


def colour(lower: float) -> str:
    """The colour of the 5 dB band in which a level lies; under 35 dB, the palest."""
    return COLOURS[max(sum(level <= lower for level in LEVELS) - 1, 0)]
