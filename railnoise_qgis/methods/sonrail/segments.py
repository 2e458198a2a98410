"""The segments, or straight pieces of ground, that reflect under the first and the last leg of a path.

A leg here runs in the vertical plane: from the source to the first edge, or from the last edge to the receiver. A path
without edges has one. Places are (x, z) [m], from the receiver.
"""

from typing import NamedTuple

from ...arrays import Array
from ...jit.bands import Bands, maximum, minimum, sqrt
from ...jit.compiler import inline, kernel
from ...paths.edges import RECEIVER, Edges, Place, path_difference, place
from ...paths.profile import Profile, ProfilePoint
from ...scene.arrays import BALLAST, NONE, Scene
from .impedance import IMAGINARY_POWER, REAL_POWER
from .sight import norm

THINNING = 0.25  # m by which a segment may depart from the terrain
HARD = 20_000.0  # kPa s/m2, of roofs and slab track

# The columns of a segment in `Profile.numbers`. In its own axes it runs from START to END; the leg's end towards the
# receiver lies at 0 and the height NEAR, and the other at RUN and the height FAR. LENGTH is that of the reflected leg,
# and WHOLE and DETOUR are the length and the path difference of the whole reflected path, all in metres. REAL and
# IMAGINARY are the two powers of its resistivity that `ground_at` takes, and its line is z = SLOPE x + OFFSET.
START, END, RUN, NEAR, FAR, LENGTH, WHOLE, DETOUR, REAL, IMAGINARY, SLOPE, OFFSET = range(12)


class Ground(NamedTuple):
    """The surface of a path up to the point `last`, and on to the `source`.

    From the distance `bed` [m] on, it is a track bed of this flow `resistivity` [kPa s/m2], or BALLAST. What has a
    greater slope than `steepest` [m/m] is no ground.
    """

    last: int
    source: ProfilePoint
    bed: float
    resistivity: float
    steepest: float


@inline
def _corner(profile: Profile, ground: Ground, index: int) -> Place:
    return place(profile, index) if index <= ground.last else (ground.source.x, ground.source.foot)


@inline
def _resistivity(scene: Scene, profile: Profile, index: int) -> float:
    cover = profile.points[index].cover
    if cover == NONE:
        return scene.default_resistivity
    return HARD if scene.regions[cover].solid else scene.regions[cover].resistivity


@inline
def mirrored(point: Place, segment: Array) -> Place:
    """The image of a place in a segment's line."""
    twice = 2.0 * (point[1] - segment[OFFSET] - segment[SLOPE] * point[0]) / (1.0 + segment[SLOPE] ** 2)
    return point[0] + twice * segment[SLOPE], point[1] - twice


@inline
def _add_segment(table: Array, count: int, a: Place, b: Place, resistivity: float, near: Place, far: Place) -> int:
    """Add the segment from a to b, if both ends of the leg are above its line."""
    length = norm(b[0] - a[0], b[1] - a[1])
    cosine = (b[0] - a[0]) / length
    sine = (b[1] - a[1]) / length
    segment = table[count]
    segment[NEAR] = (near[1] - a[1]) * cosine - (near[0] - a[0]) * sine
    segment[FAR] = (far[1] - a[1]) * cosine - (far[0] - a[0]) * sine
    if min(segment[NEAR], segment[FAR]) < 1e-4:
        return count
    segment[START] = (a[0] - near[0]) * cosine + (a[1] - near[1]) * sine
    segment[END] = segment[START] + length
    segment[RUN] = (far[0] - near[0]) * cosine + (far[1] - near[1]) * sine
    segment[LENGTH] = norm(segment[RUN], segment[NEAR] + segment[FAR])
    segment[SLOPE] = sine / cosine
    segment[OFFSET] = a[1] - a[0] * sine / cosine
    segment[REAL] = resistivity
    return count + 1


@inline
def _raise_resistivities(table: Array, count: int) -> None:
    """Turn the resistivities that `_add_segment` has left in REAL into their two powers. Most are as the one before."""
    latest, real, imaginary = HARD, HARD**REAL_POWER, HARD**IMAGINARY_POWER
    for k in range(count):
        segment = table[k]
        if segment[REAL] == HARD:
            segment[REAL], segment[IMAGINARY] = HARD**REAL_POWER, HARD**IMAGINARY_POWER
        elif segment[REAL] != BALLAST:
            if segment[REAL] != latest:
                latest = segment[REAL]
                real, imaginary = latest**REAL_POWER, latest**IMAGINARY_POWER
            segment[REAL], segment[IMAGINARY] = real, imaginary


@inline
def _straight_until(profile: Profile, ground: Ground, first: int, last: int) -> int:
    """The end of the first piece that thinning by Douglas and Peucker's rule leaves of the points first to last."""
    while True:
        a = _corner(profile, ground, first)
        b = _corner(profile, ground, last)
        worst = 0.0
        farthest = last
        for k in range(first + 1, last):
            point = profile.points[k]
            apart = abs((point.z - a[1]) * (b[0] - a[0]) - (point.x - a[0]) * (b[1] - a[1]))
            if apart > worst:
                worst = apart
                farthest = k
        if worst <= THINNING * norm(b[0] - a[0], b[1] - a[1]):
            return last
        last = farthest


@inline
def _is_wall(a: Place, b: Place) -> bool:
    """Whether the surface steps straight up or down by more than thinning would take away."""
    return b[0] <= a[0] and abs(b[1] - a[1]) > THINNING


@kernel
def _list_leg(
    scene: Scene, profile: Profile, ground: Ground, first: int, last: int, near: Place, far: Place, count: int
) -> int:
    """Add the segments between two points. The first and the last of them reach outwards for ever."""
    table = profile.numbers
    begun = count
    alike = first
    while first < last:
        resistivity = _resistivity(scene, profile, first)
        a = _corner(profile, ground, first)
        alike = max(alike, first + 1)
        while (
            alike < last
            and not _is_wall(a, place(profile, alike))
            and not _is_wall(place(profile, alike), _corner(profile, ground, alike + 1))
            and (_resistivity(scene, profile, alike) == resistivity)
        ):
            alike += 1
        first = _straight_until(profile, ground, first, alike)
        b = _corner(profile, ground, first)
        if b[0] - a[0] > 1e-6 and abs(b[1] - a[1]) < ground.steepest * (b[0] - a[0]):
            if a[0] + 1e-6 < ground.bed < b[0] - 1e-6:
                border = ground.bed, a[1] + (b[1] - a[1]) * (ground.bed - a[0]) / (b[0] - a[0])
                count = _add_segment(table, count, a, border, resistivity, near, far)
                a = border
            count = _add_segment(
                table, count, a, b, ground.resistivity if b[0] > ground.bed + 1e-6 else resistivity, near, far
            )
    if count > begun:
        table[begun, START] = -1e9
        table[count - 1, END] = 1e9
    return count


@kernel
def list_segments(scene: Scene, profile: Profile, ground: Ground, edges: Edges) -> int:
    """Write the segments of a path over these edges, which may be none, to `profile.numbers`; return their number.

    A reflected path runs over the same edges, from the image of the source or to that of the receiver. None is
    reflected on both sides of the edges, as in Wunderli (2009), section 2. Thinning the terrain to THINNING is ours.
    """
    source = (ground.source.x, ground.source.z)
    end = ground.last + 1
    if edges.number == 0:
        count = _list_leg(scene, profile, ground, 1 + 0 * end, end, RECEIVER, source, 0 * end)
        _raise_resistivities(profile.numbers, count)
        for k in range(count):
            profile.numbers[k, WHOLE] = profile.numbers[k, LENGTH]
        return count
    by_receiver = _list_leg(
        scene, profile, ground, 1 + 0 * end, edges.last, RECEIVER, place(profile, edges.last), 0 * end
    )
    count = _list_leg(scene, profile, ground, edges.first, end, place(profile, edges.first), source, by_receiver)
    _raise_resistivities(profile.numbers, count)
    for k in range(count):
        segment = profile.numbers[k]
        far, near = (source, mirrored(RECEIVER, segment)) if k < by_receiver else (mirrored(source, segment), RECEIVER)
        segment[DETOUR] = path_difference(profile, edges, far, near, 0.0)
        segment[WHOLE] = norm(far[0] - near[0], far[1] - near[1]) + max(segment[DETOUR], 0.0)
    return count


@inline
def fresnel_weight(segment: Array, wavelength: Bands) -> Bands:
    """w, from 0 to 1: the share of the Fresnel zone on its line that a segment covers.

        w  = (length of the segment between xc - a and xc + a) / (2 a)
        xc = u M / (2 N),  a = L sqrt(M^2 - 4 N h1^2) / (2 N)
        L  = r + lambda / 4,  N = L^2 - u^2,  M = N + h1^2 - h2^2

    segment: a row of `list_segments`, with u as RUN, h1 as NEAR, h2 as FAR and r as LENGTH [m]
    wavelength: lambda [m]

    In the zone, reflections are at most a quarter of a wavelength longer than the specular one. Wunderli (2009),
    section 2, has a zone of half a wavelength, half of which gives a full reflection. Reading that as lambda / 4 is
    ours, as are the formulas. The code expands them so that no large squares are subtracted.
    """
    near = segment[NEAR]
    far = segment[FAR]
    extra = wavelength * (0.5 * segment[LENGTH] + wavelength * (1 / 16))
    half_over_n = 0.5 / ((near + far) ** 2 + extra)
    centre = segment[RUN] * (extra + 2.0 * near * (near + far)) * half_over_n
    half = (segment[LENGTH] + 0.25 * wavelength) * sqrt(extra * (extra + 4.0 * near * far)) * half_over_n
    return maximum(minimum(centre + half, segment[END]) - maximum(centre - half, segment[START]), 0.0) / (2.0 * half)
