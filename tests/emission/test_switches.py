"""Annex II, 2.3.2: a switch or a single joint acts for 50 m to each side, as one joint in 100 m."""

import itertools

import numpy as np
import pytest
import shapely
from helpers import emission, lden, line, points, track, traffic

from railnoise_qgis.scene.switches import impact_stretches, part_of


def along(*cuts, y=0):
    return [line((a, y), (b, y)) for a, b in itertools.pairwise(cuts)]


def acted_on(lines, *marked):
    found = impact_stretches(np.array(lines, object), np.isin(np.arange(len(lines)), marked))
    return {k: [(round(a), round(b), n) for a, b, n in own if n] for k, own in found.items()}


def test_a_switch_reaches_across_the_ends_of_features_however_they_are_drawn():
    lines = [line((-20, 0), (-500, 0)), *along(-20, 0, 30, 40), line((500, 0), (40, 0)), *along(-99, 99, y=4)]
    assert acted_on(lines, 2) == {
        0: [(0, 30, 1)],
        1: [(0, 20, 1)],
        2: [(0, 30, 1)],
        3: [(0, 10, 1)],
        4: [(420, 460, 1)],
    }


def test_the_legs_of_one_switch_count_once_and_two_switches_twice():
    legs = [*along(-200, 0, 30, 200), line((0, 0), (30, 3))]
    assert acted_on(legs, 1, 3) == {0: [(150, 200, 1)], 1: [(0, 30, 1)], 2: [(0, 50, 1)], 3: [(0, 30, 1)]}
    assert acted_on(along(0, 10, 90, 100), 0, 2)[1] == [(0, 30, 1), (30, 50, 2), (50, 80, 1)]


def test_a_switch_acts_on_the_line_that_it_leaves_and_not_on_the_next_that_its_branch_joins():
    lines = [*along(-200, 200), line((0, 0), (20, 2)), line((20, 2), (40, 4)), *along(-200, 40, 200, y=4)]
    assert acted_on(lines, 1) == {0: [(150, 250, 1)], 1: [(0, 20, 1)], 2: [(0, 20, 1)]}


def test_a_switch_reaches_round_a_ring():
    ring = [*along(0, 10, 300), line((300, 0), (400, 0), (400, 100), (-100, 100), (-100, 0), (0, 0))]
    for first in range(3):
        lines = ring[first:] + ring[:first]
        assert acted_on(lines, -first % 3)[(2 - first) % 3] == [(850, 900, 1)]


def test_a_cut_keeps_the_elevation():
    cut = part_of(line((0, 0, 10), (100, 0, 20), (100, 100, 20)), 50, 120)
    assert shapely.get_coordinates(cut, include_z=True).tolist() == [[50, 0, 15], [100, 0, 20], [100, 20, 20]]


@pytest.mark.parametrize("field", ["turnout", "single_joint"])
@pytest.mark.parametrize("density", [0, 1, 3])
def test_a_switch_is_the_same_as_a_joint_in_100_m_and_is_not_counted_twice(field, density):
    marked = track(along(-500, -15, 15, 500), joints_per_100m=density, **{field: ["no", "yes", "no"]})
    by_hand = track(along(-500, -65, 65, 500), joints_per_100m=[density, max(density, 1), density])
    found, expected = (emission(tracks=own)[["lwa", "length"]].to_numpy() for own in (marked, by_hand))
    assert found == pytest.approx(expected)


def test_stored_attenuation_and_parallel_tracks_have_the_switch(tmp_path):
    scene = {"receivers": points((0, 25), (60, 10)), "traffic": traffic(train="intercity")}
    marked = track(along(-500, -15, 15, 500), turnout=["no", "yes", "no"], track_count=2)
    by_hand = track(along(-500, -65, 65, 500), joints_per_100m=[0, 1, 0], track_count=2)
    assert lden(tracks=marked, attenuation=tmp_path, **scene) == pytest.approx(lden(tracks=by_hand, **scene), abs=0.2)


def test_a_long_feature_that_is_marked_is_named(caplog):
    emission(tracks=track(turnout=["yes"]))
    assert "marks over 250 m of track in 1 feature" in caplog.text
