"""How the unscreened energy of the line sources is spread over the directions around a receiver.

A straight line gives the same energy to every radian, in inverse proportion to its distance from the receiver. The
sum over all lines is thus a step function of direction, and its integral, the weight, is known exactly. Rays are
placed by weight and not by angle: a short, loud piece cannot fall between two rays, and a track seen at a grazing
angle gets rays along its whole length.
"""

import math

from ..acoustics.indicators import PENALTIES
from ..jit.compiler import Array, Record, Records, inline, kernel, record_type
from ..paths.tracing import Receiver
from ..scene.compass import FULL_TURN, to_turn

# From `turn` on, `density` holds, up to the next step; `weight` is its integral up to `turn`.
STEP = record_type(turn="f8", density="f8", weight="f8", lines="i8")

Emphasis = tuple[float, float, float]  # of day, evening and night

END_ON = 1.0  # m; a line whose extension passes nearer to the receiver fills no angle, and is cut by length instead


@inline
def locate(line: Record, x: float, y: float) -> tuple[float, float, float]:
    """A line's length, the distance along it to the foot of a point, and the point's offset to its left."""
    dx, dy = line.x1 - line.x0, line.y1 - line.y0
    length = math.sqrt(dx * dx + dy * dy)
    x, y = x - line.x0, y - line.y0
    return length, (x * dx + y * dy) / length, (y * dx - x * dy) / length


@inline
def part_in_reach(length: float, foot: float, offset: float, reach: float) -> tuple[float, float]:
    """The distances along a located line between which it is within reach; not ascending if it never is."""
    half_chord = math.sqrt(max(reach * reach - offset * offset, 0.0))
    return max(foot - half_chord, 0.0), min(foot + half_chord, length)


@kernel
def balance_periods(lines: Records, receiver: Receiver, reach: float) -> Emphasis:
    """Factors that make day, evening and night weigh the same at a receiver, and together as much as they do in Lden.

    Without them, a quiet track that alone has trains at night would get no rays beside one that is loud by day.
    """
    day = evening = night = 1e-30
    for k in range(len(lines)):
        line = lines[k]
        length, foot, offset = locate(line, receiver.x, receiver.y)
        start, end = part_in_reach(length, foot, offset, reach)
        nearness = max(end - start, 0.0) / (offset * offset + (0.5 * (start + end) - foot) ** 2 + END_ON)
        day, evening, night = (
            day + nearness * line.day,
            evening + nearness * line.evening,
            night + nearness * line.night,
        )
    third = (day * PENALTIES[0] + evening * PENALTIES[1] + night * PENALTIES[2]) / 3
    return third / day, third / evening, third / night


@inline
def loudness(line: Record, emphasis: Emphasis) -> float:
    """A line's power over all periods, as it steers the rays."""
    return line.day * emphasis[0] + line.evening * emphasis[1] + line.night * emphasis[2]


@inline
def _add_step(steps: Records, count: int, turn: float, change: float) -> int:
    step = steps[count]
    step.turn, step.density, step.lines = turn, change, 1 if change > 0.0 else -1
    return count + 1


@kernel
def weigh_directions(
    lines: Records, receiver: Receiver, reach: float, emphasis: Emphasis, steps: Records, spare: Records, bins: Array
) -> int:
    """Write the step function to `steps`, which needs room for four per line, and return the number of steps."""
    count = 0
    for k in range(len(lines)):
        line = lines[k]
        length, foot, offset = locate(line, receiver.x, receiver.y)
        start, end = part_in_reach(length, foot, offset, reach)
        if start >= end or abs(offset) < END_ON:
            continue
        x, y, dx, dy = line.x0 - receiver.x, line.y0 - receiver.y, line.x1 - line.x0, line.y1 - line.y0
        start, end = (start / length, end / length) if offset > 0.0 else (end / length, start / length)
        first, last = to_turn(x + start * dx, y + start * dy), to_turn(x + end * dx, y + end * dy)
        density = loudness(line, emphasis) / abs(offset)
        if first > last + 1.0:  # across the south-east corner
            count = _add_step(spare, _add_step(spare, count, first, density), FULL_TURN, -density)
            first = 0.0
        if first < last:
            count = _add_step(spare, _add_step(spare, count, first, density), last, -density)

    _sort_steps(spare, steps, count, bins)
    for k in range(1, count):
        step, before = steps[k], steps[k - 1]
        step.weight = before.weight + before.density * (step.turn - before.turn)
        step.lines += before.lines
        step.density = max(step.density + before.density, 0.0) if step.lines else 0.0
    return count


@inline
def _sort_steps(unsorted: Records, steps: Records, count: int, bins: Array) -> None:
    """Sort by turn: into bins first, which leaves little for the insertion that follows."""
    used = min(count, len(bins) - 2)
    for k in range(used + 2):
        bins[k] = 0
    for k in range(count):
        bins[int(unsorted[k].turn * (used / FULL_TURN)) + 1] += 1
    for k in range(used):
        bins[k + 1] += bins[k]
    for k in range(count):
        chosen = int(unsorted[k].turn * (used / FULL_TURN))
        steps[bins[chosen]] = unsorted[k]
        bins[chosen] += 1
    for k in range(count):
        place = k
        unsorted[0] = steps[k]
        while place > 0 and steps[place - 1].turn > unsorted[0].turn:
            steps[place] = steps[place - 1]
            place -= 1
        steps[place] = unsorted[0]
        steps[place].weight = 0.0


@inline
def turn_at(steps: Records, count: int, weight: float) -> tuple[float, float]:
    """The direction in which the weight reaches a value under its total, and the density there."""
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) // 2
        if steps[middle].weight <= weight:
            low = middle
        else:
            high = middle
    step = steps[low]
    return step.turn + (weight - step.weight) / step.density, step.density
