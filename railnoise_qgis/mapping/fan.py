"""The fan of rays around a receiver: an adaptive integral of the line sources over direction.

The turn is cut into wedges, each with one ray at the middle of its weight (see `directions`). Where neighbouring rays
disagree, an obstacle ends between them, and the wedges are cut in three until the doubt is small beside the total.
Reflected sound can come from anywhere, so it has a second fan of `bouncing` rays, whose weight is the turn itself.
"""

import math
from typing import NamedTuple

import numpy as np

from ..acoustics.indicators import PERIODS
from ..acoustics.spectra import A_WEIGHTING, OCTAVES, to_energy
from ..jit.bands import load, splat, store, total
from ..jit.compiler import Array, Records, inline, kernel, record_type, records
from ..propagation import journal
from ..scene.compass import FULL_TURN, from_turn
from .directions import STEP, turn_at, weigh_directions
from .rays import GOLDEN, cast_bouncing_ray, cast_ray
from .view import View

# A wedge holds the weights from `start` to `start + width`, and lies between the wedges `before` and `after`.
WEDGE = record_type(start="f8", width="f8", before="i4", after="i4", depth="i4", bouncing="?", doubtful="?")

PERIOD_COUNT = len(PERIODS)
A_GAINS = to_energy(A_WEIGHTING).astype(np.float32)
SECTORS = 24  # in which the reflected energy is averaged, to tell the directions that deserve more rays
# A wedge is judged mainly by its two neighbours. Cutting wedges for their own high value would pare down the peaks that
# rays have hit and leave those that they have missed, which makes levels too low; so a lone peak counts only this much.
SPIKE = 0.25
OFF_CENTRE = 0.5 + 1e-6  # so that in a symmetric scene no ray runs exactly through the end of a line
UNSCREENED = 10**-1.1  # energy per unit of weight in free field


class Fan(NamedTuple):
    """One thread's working arrays. Per unit of weight, a wedge gives `spectra` (period, band) and A-weighted `sums`."""

    steps: Records
    spare_steps: Records
    bins: Array
    wedges: Records
    spectra: Array
    sums: Array
    sectors: Array


def allocate_fan(lines: int, wedges: int) -> Fan:
    """Working arrays for so many source lines and wedges."""
    steps = 4 * lines + 2
    return Fan(
        records(STEP, steps),
        records(STEP, steps),
        np.zeros(steps + 2, np.int64),
        records(WEDGE, wedges),
        np.zeros((wedges, PERIOD_COUNT, len(OCTAVES)), np.float32),
        np.zeros((wedges, PERIOD_COUNT)),
        np.zeros(SECTORS),
    )


@kernel
def _add_wedge(
    view: View, fan: Fan, steps: int, index: int, start: float, width: float, depth: int, bouncing: bool
) -> None:
    wedge = fan.wedges[index]
    wedge.start, wedge.width, wedge.depth, wedge.bouncing = start, width, depth, bouncing
    view.journal.counts[journal.WEDGE] = index
    spectrum = fan.spectra[index]
    for period in range(PERIOD_COUNT):
        store(spectrum, period, splat(0.0))
    luck = (index * GOLDEN + 0.3) % 1.0
    if bouncing:
        dx, dy, radians = from_turn(start + OFF_CENTRE * width)
        cast_bouncing_ray(view, dx, dy, radians, luck, spectrum)
    else:
        turn, density = turn_at(fan.steps, steps, start + OFF_CENTRE * width)
        dx, dy, radians = from_turn(turn)
        cast_ray(view, dx, dy, radians / density, luck, spectrum)
    for period in range(PERIOD_COUNT):
        fan.sums[index, period] = total(load(spectrum, period) * load(A_GAINS, 0))


@inline
def _link(fan: Fan, before: int, after: int) -> None:
    fan.wedges[before].after, fan.wedges[after].before = after, before


@kernel
def _first_wedges(view: View, fan: Fan, steps: int) -> int:
    """Lay out even wedges, without the empty ones, and cut those that hold much of the weight. Returns their number."""
    whole = fan.steps[steps - 1].weight
    count, step, start = 0, 0, 0.0
    for k in range(1, view.sampling.wedges + 1 if steps else 0):  # lines seen end-on have no steps, but do reflect
        turn = FULL_TURN * k / view.sampling.wedges
        while step + 1 < steps and fan.steps[step + 1].turn <= turn:
            step += 1
        end = fan.steps[step].weight + fan.steps[step].density * max(turn - fan.steps[step].turn, 0.0)
        if end - start > 1e-9 * whole:
            parts = math.ceil(0.25 * view.sampling.wedges * (end - start) / whole)
            for part in range(parts):
                _add_wedge(
                    view, fan, steps, count, start + (end - start) * part / parts, (end - start) / parts, 0, False
                )
                count += 1
            start = end
    for k in range(count):
        _link(fan, k, (k + 1) % count)
    bouncing = (
        view.sampling.bouncing
        if view.search.reflections and view.scene.obstacles[-1] and len(view.sources.lines)
        else 0
    )
    for k in range(bouncing):
        _add_wedge(view, fan, steps, count + k, FULL_TURN * k / bouncing, FULL_TURN / bouncing, 0, True)
        _link(fan, count + k, count + (k + 1) % bouncing)
    return count + bouncing


@inline
def _sum_sectors(fan: Fan, count: int, period: int) -> float:
    """Add the reflected energy into `fan.sectors`, and return its total."""
    for k in range(SECTORS):
        fan.sectors[k] = 0.0
    whole = 0.0
    for k in range(count):
        wedge = fan.wedges[k]
        if wedge.bouncing:
            fan.sectors[int((wedge.start + 0.5 * wedge.width) * (SECTORS / FULL_TURN))] += (
                wedge.width * fan.sums[k, period]
            )
            whole += wedge.width * fan.sums[k, period]
    return whole


@inline
def _reflected_near(fan: Fan, turn: float, whole: float) -> float:
    """The reflected energy per unit of turn around a direction: the mean of its sector, three sectors, and all."""
    k = int(turn * (SECTORS / FULL_TURN))
    three = fan.sectors[k - 1] + fan.sectors[k] + fan.sectors[(k + 1) % SECTORS]
    return (SECTORS * (fan.sectors[k] + three / 3) + whole) / (3 * FULL_TURN)


@kernel
def _mark_doubtful(view: View, fan: Fan, count: int, known: Array) -> int:
    """Mark the wedges that may be wrong by more than the tolerance in any period, and return their number."""
    for k in range(count):
        fan.wedges[k].doubtful = False
    marked, loudest = 0, 0.0
    for period in range(PERIOD_COUNT):
        energy = total(load(known, period) * load(A_GAINS, 0))
        for k in range(count):
            energy += fan.wedges[k].width * fan.sums[k, period]
        loudest = max(loudest, energy)
        reflected = _sum_sectors(fan, count, period)
        for k in range(count):
            wedge, own = fan.wedges[k], fan.sums[k, period]
            before, after = fan.sums[wedge.before, period], fan.sums[wedge.after, period]
            jump = max(abs(after - before), SPIKE * max(abs(own - before), abs(own - after)))
            if wedge.bouncing and wedge.depth < 2:
                jump = max(
                    jump, view.sampling.patchy * _reflected_near(fan, wedge.start + 0.5 * wedge.width, reflected)
                )
            if 0.5 * wedge.width * jump > view.sampling.tolerance * energy:
                wedge.doubtful = True
    for k in range(count):
        wedge = fan.wedges[k]
        hides = (
            not wedge.bouncing
            and wedge.depth < 2
            and wedge.width * UNSCREENED * view.sampling.hidden > view.sampling.tolerance * loudest
        )
        wedge.doubtful = (wedge.doubtful or hides) and wedge.depth < view.sampling.depth
        marked += 1 if wedge.doubtful else 0
    return marked


@kernel
def add_fans(view: View, fan: Fan, energy: Array) -> bool:
    """Add the line sources to `energy` (period, band). Returns False, adding nothing, if `fan` has too few wedges."""
    steps = weigh_directions(
        view.sources.lines, view.receiver, view.search.reach, view.emphasis, fan.steps, fan.spare_steps, fan.bins
    )
    count = _first_wedges(view, fan, steps)
    while True:
        marked = _mark_doubtful(view, fan, count, energy)
        if marked == 0:
            break
        if count + 2 * marked > len(fan.wedges):
            return False
        for k in range(count):
            wedge = fan.wedges[k]
            if wedge.doubtful:  # its ray goes on to serve the middle third
                wedge.width, wedge.depth = wedge.width / 3, wedge.depth + 1
                wedge.start += wedge.width
                for side in range(2):
                    start = wedge.start + (2 * side - 1) * wedge.width
                    _add_wedge(view, fan, steps, count + side, start, wedge.width, wedge.depth + 0, wedge.bouncing)
                _link(fan, wedge.before + 0, count)
                _link(fan, count, k)
                _link(fan, count + 1, wedge.after + 0)
                _link(fan, k, count + 1)
                count += 2
    for period in range(PERIOD_COUNT):
        spectrum = load(energy, period)
        for k in range(count):
            spectrum = spectrum + load(fan.spectra, k * PERIOD_COUNT + period) * fan.wedges[k].width
        store(energy, period, spectrum)
    return True
