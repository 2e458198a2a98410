"""The sound that falls on the patches of walls: straight from the sources, and from each other.

To light a patch is to work out its irradiance (see `patches`), and a lit patch is one that sound falls on. As in
Wunderli (2009), section 4, there is air absorption, and a test of visibility in place of diffraction. The formulas are
ours.
"""

import math
from typing import NamedTuple

from ....acoustics.air import geometric_divergence
from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Record, Records
from ....emission.directivity import horizontal_gain, launch_row, radiated_power
from ....engine.directions import END_ON, STEPS, Directions, locate, turn_at, weigh_directions
from ....engine.patterns import plain_pattern
from ....engine.sampling.rays import GOLDEN
from ....engine.view import own_deck, source_base
from ....jit.bands import decay, load, store
from ....jit.compiler import entry, inline, kernel
from ....jit.references import by_reference
from ....paths.decks import raise_decks
from ....paths.profile import Profile
from ....paths.tracing import Receiver, is_solid, rewind, stand_at, start_ray, surface, trace_leg
from ....scene.arrays import BORE, NONE, Scene, Sources
from ....scene.compass import from_turn
from ....scene.grid import Ray, find_hits
from ....scene.terrain import elevation
from ..bands import GROUPS
from ..sight import highest_emitter, is_screened, norm
from .patches import NEAR, SIZE, Patches, gather, horizon_up_to, trace_to_walls

EVEN = 1 / 3  # of the rays go by angle, or a loud track behind a wall would leave none for a quiet one before it


class Lit(NamedTuple):
    """A `column` of patches to irradiate, its surroundings, its `top`, and the `lowest` row that is not covered."""

    scene: Scene
    sources: Sources
    profile: Profile
    air: Array
    column: Record
    top: Receiver
    lowest: int


@inline
def _stand(scene: Scene, profile: Profile, column: Record) -> tuple[Receiver, int]:
    """Stand at a column's top. Returns that place, and the first of its rows that no other building covers."""
    top = Receiver(column.x, column.y, column.bottom + column.rows * column.step)
    cover = stand_at(scene, profile, column.x, column.y)
    profile.patch[0].datum = top.z
    covered = (
        surface(cover, elevation(scene.terrain, column.x, column.y)) - column.bottom
        if is_solid(scene, cover.region)
        else 0.0
    )
    return top, max(int(covered / column.step + 0.5), 0)


@kernel
def _light(lit: Lit, source: Record, along: float, distance: float, size: float, sin2_phi: float, into: Array) -> None:
    """Add the irradiance from one place on a source to the rows that see it over the traced profile."""
    scene = lit.scene
    sources = lit.sources
    profile = lit.profile
    air = lit.air
    column = lit.column
    leg = profile.legs[0]
    base = source_base(scene, source, along)[3] - profile.patch[0].datum
    facing = leg.dx * column.nx + leg.dy * column.ny
    points, last = profile.points, leg.points - 1
    if source.deck and not sources.under_deck:
        emitter = sources.emitters[source.first]
        while last > 1 and points[last].x >= distance:
            last -= 1
        own = own_deck(sources, source, emitter, base)
        raised = raise_decks(scene, profile, 0 * last, last, distance, base + emitter.height, own)
        points, last = (points, last) if raised == NONE else (profile.raised, raised)
    for row in range(lit.lowest, column.rows):
        z = (row + 0.5 - column.rows) * column.step
        horizon = horizon_up_to(points, 2, last, distance, z, -1e9)[1]
        for index in range(source.first, source.last):
            emitter = sources.emitters[index]
            rise = z - base - emitter.height
            if -rise < horizon * distance or emitter.pattern == BORE:
                continue
            length = norm(distance, rise)
            towards = -leg.dx * distance / length, -leg.dy * distance / length, rise / length
            pattern = horizontal_gain(sin2_phi) if emitter.dipole else plain_pattern(emitter, towards, length)
            gain = geometric_divergence(length) * size * pattern * facing * distance / length
            place, between = launch_row(emitter, distance, rise)
            for group in range(GROUPS):
                through = decay(load(air, group) * length) * gain
                for period in range(PERIOD_COUNT):
                    part = (column.first + row) * SIZE + period * GROUPS + group
                    power = radiated_power(sources.powers, place, between, period, group)
                    store(into, part, load(into, part) + power * through)


@inline
def _quasi_random(column: Record) -> float:
    """From 0.01 to 0.99, by the column's place: it shifts the column's rays, so that neighbours' errors average out."""
    return 0.01 + 0.98 * ((column.x * GOLDEN + column.y * 0.7548776662) % 1.0)


@inline
def _even_out(directions: Directions) -> float:
    """Spread the share EVEN of the directions' weight over all that meet a line, and return the new total."""
    steps, count = directions.steps, directions.counts[STEPS]
    covered = 0.0
    for k in range(count - 1):
        covered += steps[k + 1].turn - steps[k].turn if steps[k].lines else 0.0
    if covered == 0.0:
        return 0.0
    density = EVEN / (1.0 - EVEN) * steps[count - 1].weight / covered
    for k in range(count - 1):
        step = steps[k]
        step.density += density if step.lines else 0.0
        steps[k + 1].weight = step.weight + step.density * (steps[k + 1].turn - step.turn)
    return float(steps[count - 1].weight)


@inline
def _is_hidden(lit: Lit, ray: Ray, crossings: Records, found: int) -> bool:
    """Whether a wall before the first of the lines on a ray hides them all, even from the column's top."""
    steepest = -math.inf
    for hit in range(found):
        line = lit.sources.lines[crossings[hit].segment]
        height = highest_emitter(lit.sources.emitters, line.first + 0, line.last + 0)
        rise = source_base(lit.scene, line, crossings[hit].along)[3] + height - lit.top.z
        steepest = max(steepest, rise / (crossings[hit].distance + 1e-9))
    length = crossings[0].distance + 1e-9
    return is_screened(lit.scene, lit.profile.hits, ray, length, lit.top.z, lit.top.z + steepest * length)


@inline
def _light_by_lines(lit: Lit, directions: Directions, crossings: Records, reach: float, rays: int, into: Array) -> None:
    scene = lit.scene
    sources = lit.sources
    profile = lit.profile
    column = lit.column
    top = lit.top
    weigh_directions(sources.lines, top, reach, directions)
    whole = _even_out(directions)
    for k in range(rays if whole > 0.0 else 0):
        turn, density = turn_at(directions, whole * (k + _quasi_random(column)) / rays)
        dx, dy, radians = from_turn(turn)
        if dx * column.nx + dy * column.ny <= 0.0:
            continue
        ray = Ray(top.x, top.y, dx, dy)
        found = find_hits(sources.grid, ray, 0.0, reach, crossings, 0)
        if found and not _is_hidden(lit, ray, crossings, found):
            start_ray(scene, profile, top, dx, dy, True)
            trace_leg(scene, profile, 0, crossings[found - 1].distance, top.z)
            for hit in range(found):
                line = sources.lines[crossings[hit].segment]
                distance = crossings[hit].distance
                offset = abs(locate(line, top.x, top.y)[2])
                if offset >= END_ON:
                    size = radians * whole / (rays * density) * distance * distance / offset
                    _light(lit, line, crossings[hit].along, distance, size, (offset / distance) ** 2, into)
            rewind(scene, profile, 0, 0)


@inline
def _light_by_points(lit: Lit, reach: float, into: Array) -> None:
    scene = lit.scene
    sources = lit.sources
    profile = lit.profile
    column = lit.column
    top = lit.top
    for k in range(len(sources.points)):
        point = sources.points[k]
        distance = norm(point.x0 - top.x, point.y0 - top.y) + 1e-9
        dx = (point.x0 - top.x) / distance
        dy = (point.y0 - top.y) / distance
        if distance <= reach and dx * column.nx + dy * column.ny > 0.0:
            start_ray(scene, profile, top, dx, dy, True)
            trace_leg(scene, profile, 0, distance, top.z)
            _light(lit, point, 0.0, distance, 1.0, 1.0, into)
            rewind(scene, profile, 0, 0)


@entry
def light_columns(
    scene: Scene, sources: Sources, profile: Profile, directions: Directions, crossings: Records, air: Array,
    columns: Records, reach: float, rays: int, into: Array,
) -> None:  # fmt: skip
    """Add to `into` (patch, period, band) the irradiance that comes straight from the sources, for some columns.

        I = sum over the visible places on the sources of  W Q cos theta exp(-air r) 10^-1.1 / r^2

    directions, crossings: working arrays
    air: the decay of energy in each band [1/m]
    reach: the greatest distance of a source in plan [m]
    rays: the number of rays round each column, most of them spread by energy (see `engine.directions`)

    A place has the power W [pW] and the directivity factor Q. It lies at the distance r [m], and at the angle theta to
    the patch's normal. 10^-1.1 stands for 1 / (4 pi).
    """
    scene, sources, profile = by_reference(scene), by_reference(sources), by_reference(profile)
    directions = by_reference(directions)
    for index in range(len(columns)):
        column = columns[index]
        top, lowest = _stand(scene, profile, column)
        if lowest < column.rows:
            lit = Lit(scene, sources, profile, air, column, top, lowest)
            _light_by_lines(lit, directions, crossings, reach, rays, into)
            _light_by_points(lit, reach, into)


@entry
def exchange(
    scene: Scene, profile: Profile, patches: Patches, air: Array, columns: Records, reach: float, rays: int,
    far_step: int, into: Array,
) -> None:  # fmt: skip
    """Add to `into` (patch, period, band) the irradiance that the irradiated `patches` send to those of some columns.

    air: the decay of energy in each band [1/m]
    reach: the greatest distance between two patches in plan [m]
    rays: the number of rays over the half circle before each column
    far_step: as in `gather`; it divides `rays`

    This is one further order of diffuse reflection, by the formula of `gather`.
    """
    scene, profile, patches = by_reference(scene), by_reference(profile), by_reference(patches)
    for index in range(len(columns)):
        column = columns[index]
        top, lowest = _stand(scene, profile, column)
        first_far = int(1000.0 * _quasi_random(column)) % far_step
        for k in range(rays if lowest < column.rows else 0):
            sine = 2.0 * (k + _quasi_random(column)) / rays - 1.0  # even steps in the sine carry the cosine in plan
            cosine = math.sqrt(1.0 - sine * sine)
            dx, dy = cosine * column.nx - sine * column.ny, cosine * column.ny + sine * column.nx
            trace_to_walls(scene, profile, top, dx, dy, reach if k % far_step == first_far else min(reach, NEAR))
            for row in range(lowest, column.rows):
                z = (row + 0.5 - column.rows) * column.step
                gather(scene, profile, patches, air, z, 2.0 / rays, far_step, True, into[column.first + row])
            rewind(scene, profile, 0, 0)
