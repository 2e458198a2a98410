"""How long a receiver's reflected rays have to be. The rule is ours, and no part of any method.

A reflected ray costs by the square of its length, and most receivers hear little from the far end of a long reach. So
far lines keep their direct paths, but are not mirrored where all that they could bring in free field is faint.
"""

import math

from ...arrays import Record, Records
from ...jit.compiler import inline
from ..directions import NEAR_LINES, Directions, PeriodWeights, loudness

LEAST = 800.0  # m; paths up to this length always count
STEP = 1.2  # from one length that is tried to the next
DETOUR = 200.0  # m that a reflected path may be longer than the direct one, from the farthest line that is mirrored
AIR = 0.0007  # 1/m; about 3 dB/km, which air takes from the A-weighted level of a far train
ALONG = 0.2  # of what a track radiates sideways, so much is taken to reach walls that mirror it along the track


@inline
def _brought(offset: float, near: float, far: float) -> float:
    """Roughly the free field [1/m] of unit power on a line at `offset`, from `near` to `far` [m] beyond the foot."""
    if far <= near:
        return 0.0
    squared = offset * offset + near * far
    return (far - near) / squared * (ALONG + (1.0 - ALONG) * offset * offset / squared)


@inline
def _beyond(near: Record, radius: float) -> float:
    """What the parts of a line bring that lie beyond a `radius` [m]."""
    half_chord = math.sqrt(max(radius * radius - near.offset * near.offset, 0.0))
    start, end = near.start - near.foot, near.end - near.foot
    return _brought(near.offset, max(start, half_chord), end) + _brought(near.offset, max(-end, half_chord), -start)


@inline
def mirrored_reach(lines: Records, directions: Directions, weights: PeriodWeights, reach: float, faint: float) -> float:
    """The greatest length [m] of a reflected path, which leaves out lines that bring under `faint` [pW/m2] in all."""
    radius = LEAST - DETOUR
    while faint > 0.0 and radius + DETOUR < reach:
        far = 0.0
        for k in range(directions.counts[NEAR_LINES]):
            near = directions.near[k]
            far += loudness(lines[near.line], weights) * _beyond(near, radius)
        if far * math.exp(-AIR * radius) < faint:
            return radius + DETOUR
        radius *= STEP
    return reach
