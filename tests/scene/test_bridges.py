from itertools import pairwise

import numpy as np
import pytest
import shapely
from helpers import layer, lden, levels, line, points, track, write_dem

BRIDGE = [line((-50, 0), (50, 0))]
ALONG = line((-50, 4), (50, 4))


@pytest.fixture
def valley(tmp_path):
    return write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.02 * x - np.clip(40 - np.abs(x), 0, 12))


@pytest.mark.parametrize("cuts", [(-50, 50), (-50, -10, 5, 50)])
def test_a_bridge_runs_at_an_even_grade_over_a_dip(valley, cuts):
    lines = [line((a, 0), (b, 0)) for a, b in pairwise(cuts)]
    options = {"dem": valley, "receivers": points((0, 12), (70, 40))}
    by_z = lden(tracks=track([line((-50, 0, 99.2), (50, 0, 101.2))], bridge=["yes"]), **options)
    assert lden(tracks=track(lines, bridge=["yes"] * len(lines)), **options) == pytest.approx(by_z, abs=0.01)
    assert np.abs(lden(tracks=track(lines), **options) - by_z).min() > 1


def test_a_switch_on_a_viaduct_is_no_abutment(valley):
    ends = [(-50, 0), (50, 0), (50, 8)]
    fork = track([line((0, 0), end) for end in ends], bridge=["yes"] * 3)
    by_z = track([line((0, 0, 100.2), (*end, 100.2 + 0.02 * end[0])) for end in ends], bridge=["yes"] * 3)
    assert lden(tracks=fork, dem=valley) == pytest.approx(lden(tracks=by_z, dem=valley), abs=0.01)


def structure_noise(**options):
    """The level of the bridge's own source: what a steel bridge gives more than a concrete one."""
    steel, concrete = (
        10 ** (lden(tracks=track(BRIDGE, bridge=[kind]), reflections=0, **options) / 10)
        for kind in ("steel_15db", "concrete")
    )
    return 10 * np.log10(steel - concrete)


@pytest.mark.parametrize("shape", [ALONG, ALONG.buffer(0.1, cap_style="flat")])
def test_a_barrier_on_the_deck_screens_the_trains_but_not_the_bridge(valley, shape):
    barriers = layer([shape], height=[3])
    options = {"dem": valley, "receivers": points((0, 40), height=[12])}
    assert structure_noise(barriers=barriers, **options) == pytest.approx(structure_noise(**options), abs=0.05)
    concrete = options | {"tracks": track(BRIDGE, bridge=["concrete"])}
    assert lden(**concrete) - lden(barriers=barriers, **concrete) > 4


@pytest.mark.parametrize(("shape", "on_deck"), [(shapely.affinity.translate(ALONG, 0, 10), None), (ALONG, "no")])
def test_a_barrier_on_the_ground_screens_the_bridge_too(shape, on_deck):
    assert structure_noise() - structure_noise(barriers=layer([shape], height=[4], on_deck=[on_deck])) > 6


def test_a_tunnel_is_silent():
    lines = [line((-500, 0), (-200, 0)), line((-200, 0), (200, 0)), line((200, 0), (500, 0))]
    assert lden(tracks=track(lines, tunnel=[0, 1, 0])) == pytest.approx(lden(tracks=track(lines[::2])))
    assert levels(tracks=track(tunnel=[1])).lden.isna().all()
