"""Coherent reflections, against the Kirchhoff-Helmholtz integral summed over a grid."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import energy_sum, layer, levels, line, points, source, track, traffic

from railnoise_qgis.acoustics.air import air_absorption

BANDS = np.array([100, 125, 160, 200, 250, 315, 400, 500])
A_WEIGHTS = np.array([-19.1, -16.1, -13.4, -10.9, -8.6, -6.6, -4.8, -3.2])  # IEC 61672-1
AIR = air_absorption(BANDS, 15, 70) / 1000
POWER = 100 - 10 * np.log10(3)
WALL = [(-10, 20), (10, 20)]


def ours(geometry, receivers, height=3, **options):
    """The A-weighted level of the coherent reflections alone, at receivers (x, y, height)."""
    return levels(
        **{"method": "sonrail", "weather": "neutral", "modules": "walls", "diffuse_order": 0} | options,
        sources=source(geometry, height=height),
        receivers=points(*(place[:2] for place in receivers), height=[place[2] for place in receivers]),
    ).lday_walls.to_numpy()


def barrier(*lines, height=8):
    return {"barriers": layer([line(*own) for own in lines], height=[height] * len(lines), absorption=[0] * len(lines))}


def kirchhoff(start, end, corners=WALL, tops=(8,), bottom=0, step=0.125):
    """The same for hard walls between the corners, which face south, with 3 dB for the ground."""
    k = 2 * np.pi / 340 * BANDS[:, None] * 2 ** (np.array([-3, 0, 3]) / 27)
    pressure = np.zeros(k.shape, complex)
    for (a, b), top in zip(itertools.pairwise(np.array(corners, float)), itertools.cycle(tops)):
        width = np.hypot(*(b - a))
        u, v = ((np.arange(n) + 0.5) / n for n in (round(width / step), round((top - bottom) / step)))
        grid = np.c_[np.repeat(a + u[:, None] * (b - a), len(v), axis=0), np.tile(bottom + v * (top - bottom), len(u))]
        normal = np.array([b[1] - a[1], a[0] - b[0], 0]) / width
        r1, r2 = (np.linalg.norm(place - grid, axis=1) for place in (start, end))
        cos1, cos2 = (start - grid) @ normal / r1, (end - grid) @ normal / r2
        for index, own in np.ndenumerate(k):
            slant = (1 + 1j / (own * r1)) * cos1 + (1 + 1j / (own * r2)) * cos2
            waves = np.exp((1j * own - AIR[index[0]] / 8.686) * (r1 + r2)) / (r1 * r2) * slant
            pressure[index] += -1j * own / (4 * np.pi) * waves.mean() * width * (top - bottom)
    return energy_sum(POWER - 11 + A_WEIGHTS + 10 * np.log10(2 * (np.abs(pressure) ** 2).mean(axis=1)))


# The mirror point of a source at (0, 0, 3) is on the wall, on its end, off its end, over its top, and off its corner.
PLACES = [(0, -10, 4), (25, -10, 4), (35, -10, 4), (60, -10, 4), (0, -10, 15.5), (0, -10, 25), (32, -10, 20)]


@pytest.fixture(scope="module")
def expected():
    return [kirchhoff((0, 0, 3), place) for place in PLACES]


@pytest.mark.parametrize("geometry", [shapely.Point(0, 0), line((-0.5, 0), (0.5, 0))], ids=["point", "line"])
def test_a_wall_reflects_wherever_the_mirror_point_lies(geometry, expected):
    assert expected[3] < expected[0] - 20
    found = ours(geometry, PLACES, **barrier(WALL))
    assert found[:-1] == pytest.approx(expected[:-1], abs=0.5)
    assert found[-1] == pytest.approx(expected[-1], abs=1)  # a stated limit: width and height are integrated apart


@pytest.mark.parametrize("geometry", [shapely.Point(0, 0), line((-0.5, 0), (0.5, 0))], ids=["point", "line"])
def test_the_level_is_continuous_across_the_end_and_the_top(geometry):
    pairs = [(24.99, -10, 4), (25.01, -10, 4), (0, -10, 15.49), (0, -10, 15.51)]
    found = ours(geometry, pairs, **barrier(WALL))
    assert found[::2] == pytest.approx(found[1::2], abs=0.2)


def test_a_large_wall_gives_the_image_source_and_its_end_a_quarter_of_that():
    found = ours(shapely.Point(0, 0), [(0, -10, 50)], 50, **barrier([(-200, 20), (200, 20)], height=100))
    half = ours(shapely.Point(0, 0), [(0, -10, 50)], 50, **barrier([(0, 20), (200, 20)], height=100))
    image = energy_sum(POWER - 11 + A_WEIGHTS - AIR * 50) - 20 * np.log10(50) + 10 * np.log10(2)
    assert [found[0], half[0]] == pytest.approx([image, image - 6.02], abs=0.1)


@pytest.mark.parametrize("geometry", [shapely.Point(0, 0), line((-0.5, 0), (0.5, 0))], ids=["point", "line"])
def test_a_wall_in_pieces_is_the_same_wall(geometry):
    pieces = barrier([(-10, 20), (-4, 20), (0, 20)], [(10, 20), (5, 20), (0, 20)])
    terrace = layer([shapely.box(x, 20, x + 5, 28) for x in (-10, -5, 0, 5)], height=[8] * 4, absorption=[0] * 4)
    places = [(x, -10, 4) for x in (0, 3, 12.5, 25, 35)]
    whole = ours(geometry, places, **barrier(WALL))
    assert ours(geometry, places, **pieces) == pytest.approx(whole, abs=0.1)
    assert ours(geometry, places, buildings=terrace) == pytest.approx(whole, abs=0.1)


def test_a_wall_in_very_many_pieces_ends_where_it_does():
    places = [(x, -10, 4) for x in (0, 20, 35)]
    found = ours(shapely.Point(0, 0), places, **barrier([(x, 20) for x in np.linspace(-10, 10, 81)]))
    assert found == pytest.approx(ours(shapely.Point(0, 0), places, **barrier(WALL)), abs=0.02)


@pytest.mark.parametrize("bulge", [-1, 1])
def test_a_bent_wall_spreads_or_gathers_the_sound(bulge):
    corners, places = [(-10, 20), (0, 20 + bulge), (10, 20)], [(0, -10, 4), (8, -10, 4)]
    assert ours(shapely.Point(0, 0), places, **barrier(corners)) == pytest.approx(
        [kirchhoff((0, 0, 3), place, corners) for place in places], abs=0.5
    )


def test_a_house_reflects_beside_its_low_neighbour():
    houses = layer([shapely.box(-10, 20, 0, 28), shapely.box(0, 20, 10, 28)], height=[12, 3], absorption=[0, 0])
    places = [(x, -10, 10) for x in (-3, 3)]
    assert ours(shapely.Point(0, 0), places, buildings=houses) == pytest.approx(
        [kirchhoff((0, 0, 3), place, [(-10, 20), (0, 20), (10, 20)], (12, 3)) for place in places], abs=0.5
    )


def test_only_the_part_of_a_wall_that_is_in_sight_reflects():
    """From the source, the fence hides the wall up to 5 m, and with it the mirror point."""
    fence = layer([line(*WALL), line((-30, 10), (30, 10))], height=[8, 4], absorption=[0, 1])
    assert ours(shapely.Point(0, 0), [(0, 11, 4)], barriers=fence)[0] == pytest.approx(
        kirchhoff((0, 0, 3), (0, 11, 4), bottom=5), abs=0.5
    )


@pytest.mark.parametrize(("start", "end"), [(-60, 60), (20, 60)], ids=["past the wall", "beyond its end"])
def test_a_line_is_the_sum_of_its_points(start, end):
    places = [kirchhoff((x, 0, 3), (0, -10, 4), step=0.25) for x in np.arange(start + 2, end, 4)]
    found = ours(line((start, 0), (end, 0)), [(0, -10, 4)], accuracy="fine", **barrier(WALL))
    assert found[0] == pytest.approx(energy_sum(places) + 10 * np.log10(4), abs=0.3)


def test_along_a_long_line_a_narrow_wall_sends_the_energy_of_its_mirrored_piece():
    """The wall mirrors 10 m of the line. Diffraction spreads that energy, and by Parseval's theorem keeps it."""
    found = ours(line((-400, 0), (400, 0)), [(0, -10, 50)], 50, **barrier([(-3, 20), (3, 20)], height=100))
    image = energy_sum(POWER - 11 + A_WEIGHTS - AIR * 50) + 10 * np.log10(2 * 2 * np.arctan(5 / 50) / 50)
    assert found[0] == pytest.approx(image, abs=0.3)


def test_a_curved_line_in_many_pieces_is_the_sum_of_its_points():
    curve = line(*((x, -x * x / 400) for x in np.arange(-40, 41.0)))
    places = shapely.line_interpolate_point(curve, (np.arange(20) + 0.5) / 20, normalized=True)
    each = [kirchhoff((place.x, place.y, 3), (0, -15, 4), step=0.25) for place in places]
    found = ours(curve, [(0, -15, 4)], accuracy="fine", **barrier(WALL))
    assert found[0] == pytest.approx(energy_sum(each) + 10 * np.log10(curve.length / 20), abs=0.3)


@pytest.mark.parametrize(("loud_at", "crossover"), [(-200, 20_000), (100, 0)], ids=["mirrored", "scattered"])
def test_a_loud_track_that_a_wall_cannot_reflect_takes_nothing_from_a_quiet_one(loud_at, crossover):
    """The loud one is out of reach, or behind the wall."""
    quiet = traffic(day=0.1, evening=0.1, night=0.1)
    scene = {
        "tracks": track([line((-300, 0), (300, 0)), line((-300, loud_at), (300, loud_at))], track_id=["t", "u"]),
        "buildings": layer([shapely.box(-20, 30, 20, 40)], height=[10]),
        "receivers": points((0, 15), (15, -10)),
    }
    scene |= {"method": "sonrail", "weather": "neutral", "max_distance": 150, "crossover": crossover}
    both = pd.concat([quiet, traffic(track_id="u", day=500, evening=500, night=500)])
    alone, beside = (levels(**scene, traffic=own).lday_walls.to_numpy() for own in (quiet, both))
    assert beside == pytest.approx(alone, abs=0.3)
