"""Decks: each is held to a scene that the standard itself can describe, or to the geometry of its shadow."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer, lden, line, points, source, track, traffic, write_dem

from railnoise_qgis import api

METHODS = ["cnossos", "nmpb-fer", "sonrail"]
BELOW = points((0, 6), (0, 10), (0, 25), (0, 50), (0, 200))


def viaduct(geometries=None, height=10.0, **fields):
    number = len(geometries or [0])
    fields = {"bridge": "concrete", "height": height} | fields
    return track(geometries, **{name: np.broadcast_to(value, number) for name, value in fields.items()})


def walls(*places, **fields):
    fields = {name: [value] * len(places) for name, value in fields.items()}
    return layer([line((-500, y), (500, y)) for y in places], **fields)


def decks_of(tmp_path, tracks, **options):
    api.check(tracks=tracks, traffic=traffic(), model=tmp_path / "model.gpkg", **options)
    return gpd.read_file(tmp_path / "model.gpkg", layer="decks")


@pytest.mark.parametrize("method", METHODS)
def test_a_deck_screens_its_trains_as_a_block_of_its_size_does(method):
    """On hard slab track, so that the deck and the block's roof are the same ground."""
    scene = {"method": method, "receivers": BELOW, "reflections": 0, "accuracy": "fine"}
    floating = track(height=[10.0], formation_width=[0], gs=[0])
    block = lden(tracks=floating, buildings=layer([shapely.box(-501, -3, 501, 3)], height=[9.8]), **scene)
    assert lden(tracks=viaduct(gs=0), **scene) == pytest.approx(block, abs=0.15)
    assert (lden(tracks=floating, **scene) - block)[1] > 8


def test_an_open_deck_screens_nothing():
    floating = lden(tracks=track(height=[10.0], formation_width=[0]), receivers=BELOW[1:])
    assert lden(tracks=viaduct(deck_width=0), receivers=BELOW[1:]) == pytest.approx(floating, abs=0.15)


def test_a_receiver_under_a_deck_is_in_its_shadow():
    under, beside = lden(tracks=viaduct(), receivers=points((0, 2.9), (0, 3.1)))
    assert under == pytest.approx(beside, abs=1.5)


def test_parapets_by_field_are_barriers_on_the_edges():
    drawn = lden(tracks=viaduct(deck_width=8), barriers=walls(3.95, -3.95, height=1.5), receivers=BELOW)
    assert lden(tracks=viaduct(deck_width=8, parapet_height=1.5), receivers=BELOW) == pytest.approx(drawn, abs=0.05)


def test_left_is_as_seen_along_the_line():
    sides = points((0, 60), (0, -60))
    left = lden(tracks=viaduct(parapet_left=2, deck_left=4, parapet_absorption=1), receivers=sides)
    assert left[0] < left[1] - 8
    backwards = viaduct([line((500, 0), (-500, 0))], parapet_right=2, deck_right=4, parapet_absorption=1)
    assert lden(tracks=backwards, receivers=sides) == pytest.approx(left, abs=0.1)


def test_tracks_side_by_side_share_a_deck_with_no_parapet_between_them(tmp_path):
    two = viaduct([line((-500, y), (500, y)) for y in (2, -2)], deck_width=12, parapet_height=1.0)
    (deck,) = decks_of(tmp_path, two).geometry
    assert deck.bounds[3] - deck.bounds[1] == pytest.approx(12, abs=0.01)
    one = lden(tracks=viaduct(track_count=2, deck_width=12, parapet_height=1.0), receivers=BELOW[1:])
    assert lden(tracks=two, receivers=BELOW[1:]) == pytest.approx(one + 3.01, abs=0.1)


def test_bridges_that_cross_at_two_levels_are_two_decks(tmp_path):
    tracks = viaduct([line((-500, 0), (500, 0)), line((0, -200), (0, 200))], height=[8.0, 16.0])
    assert sorted(decks_of(tmp_path, tracks)["rail_head"]) == pytest.approx([8, 16])


@pytest.mark.parametrize("distance", [3.5, 6.1, 7.5])
def test_a_barrier_beside_a_viaduct_stands_on_its_deck(distance):
    by_field = viaduct(deck_left=distance + 0.05, parapet_left=2.5)
    drawn = lden(tracks=viaduct(), barriers=walls(distance, height=2.5), receivers=BELOW[1:], accuracy="fine")
    assert drawn == pytest.approx(lden(tracks=by_field, receivers=BELOW[1:], accuracy="fine"), abs=0.05)


def test_a_barrier_beyond_a_deck_of_known_width_stands_on_the_ground_and_is_named(caplog):
    scene = {"tracks": viaduct(deck_width=7), "receivers": points((0, 50))}
    assert lden(barriers=walls(7, height=2.5), **scene) == pytest.approx(lden(**scene), abs=0.2)
    assert "is under the rails" in caplog.text
    assert lden(barriers=walls(7, height=2.5, on_deck="yes"), **scene) < lden(**scene) - 8


def line_behind(height, method="cnossos", receivers=BELOW[2:], **fields):
    """What a silent viaduct changes of a line at ground level, 30 m behind it."""
    low = track([line((-500, -30), (500, -30))])
    both = pd.concat([low, viaduct(height=height, track_id="high", **fields)], ignore_index=True)
    scene = {"method": method, "receivers": receivers, "reflections": 0}
    return lden(tracks=both, **scene) - lden(tracks=low, **scene)


@pytest.mark.parametrize("method", METHODS)
def test_sound_passes_under_a_deck_and_its_parapets(method):
    assert line_behind(10.0, method, parapet_height=2.0) == pytest.approx(0, abs=0.05)


def test_a_deck_casts_a_shadow_of_its_own_size():
    """The deck and its parapets reach from 8.3 to 13 m, half way from the wheels to the receivers."""
    change = line_behind(10.0, receivers=points(*[(0, 30)] * 3, height=[8, 21, 45]), parapet_height=3.0)
    assert change[[0, 2]] == pytest.approx(0, abs=0.5)
    assert -20 < change[1] < -5


def test_no_sound_passes_under_a_deck_on_the_ground():
    low = {"tracks": track([line((-500, -30), (500, -30))]), "receivers": BELOW[2:], "reflections": 0}
    standing = lden(barriers=walls(2.95, -2.95, height=3.0), train_reflections=0, **low) - lden(**low)
    assert line_behind(1.0, parapet_height=2.0) == pytest.approx(standing, abs=0.1)


def test_a_point_source_is_heard_under_a_viaduct():
    scene = {"sources": source(shapely.Point(0, -30)), "receivers": points((0, 30)), "reflections": 0}
    silent = {"tracks": viaduct(parapet_height=2.0), "traffic": traffic(day=0, evening=0, night=0)}
    assert lden(**scene, **silent) == pytest.approx(lden(**scene), abs=0.01)


def test_a_viaduct_on_the_ground_is_named(caplog):
    lden(tracks=viaduct())
    lden(tracks=track([line((-10, 0), (10, 0))], bridge=["yes"]))
    assert "lie on the ground" not in caplog.text
    lden(tracks=track(bridge=["viaduct"]))
    assert "lie on the ground" in caplog.text


def test_a_bridge_without_a_height_goes_on_from_its_embankments(tmp_path, caplog):
    lines = [line((a, 0), (b, 0)) for a, b in ((-500, -40), (-40, 40), (40, 500))]
    assert list(decks_of(tmp_path, track(lines, bridge=["", "yes", ""], height=[6, None, 6]))["rail_head"]) == [6]
    lden(tracks=track(lines, bridge=["", "yes", ""], height=[None, 6, None]))
    assert "jumps where they join" in caplog.text


def test_a_ramp_beside_a_viaduct_is_another_deck_whichever_way_both_are_drawn(tmp_path, caplog):
    lines = [line((-500, 0, 8), (500, 0, 8)), line((-500, -5, 8), (0, -5, 14), (500, -5, 14))]
    there, back = (viaduct(own, None, track_id=["t", "ramp"]) for own in (lines, [own.reverse() for own in lines]))
    sides = points((0, -25), (0, 25))
    assert lden(tracks=there, receivers=sides) == pytest.approx(lden(tracks=back, receivers=sides), abs=0.3)
    assert len(decks_of(tmp_path, there)) == 2
    assert "Cut them where the levels part" in caplog.text


def test_a_width_spans_tracks_that_lie_far_apart(tmp_path, caplog):
    lines = [line((-500, y), (500, y)) for y in (5.5, -5.5)]
    (deck,) = decks_of(tmp_path, viaduct(lines, deck_width=18)).geometry
    assert deck.bounds[3] - deck.bounds[1] == pytest.approx(18, abs=0.01)
    for width in (18, 12):
        lden(tracks=viaduct(lines, deck_width=width))
        assert ("hardly spans" in caplog.text) == (width == 12)


@pytest.mark.parametrize("high", [line((-300, -80), (300, 80)), line((-500, 7.9), (500, 7.9))], ids=["skew", "beside"])
def test_a_barrier_of_a_line_on_the_ground_stays_there_under_a_viaduct(high):
    both = pd.concat([track(), viaduct([high], 12.0, track_id="high")], ignore_index=True)
    scene = {"barriers": walls(4, height=3.0), "receivers": points((0, 25), (15, 25)), "reflections": 0}
    assert (lden(tracks=both, **scene) < lden(**scene) + 0.3).all()


def test_a_wall_that_is_lifted_from_beside_a_deck_is_named(caplog):
    lden(tracks=viaduct(), barriers=walls(7, height=2.0, on_deck="no"))
    lden(tracks=viaduct(), barriers=walls(3, height=2.0))
    assert not [own for own in caplog.records if own.levelname == "WARNING"]
    lden(tracks=viaduct(), barriers=walls(7, height=2.0))
    assert "widened to carry them" in caplog.text


def test_the_gap_under_a_deck_opens_by_degrees():
    """It is 0 at a rail head of 1.7 m. Farther off, the Annex's curved ray makes a step of its own over any screen."""
    heights = np.arange(1.6, 3.0, 0.05)
    changes = np.array([line_behind(height, receivers=BELOW[2:4], parapet_height=4.0) for height in heights])
    assert np.abs(np.diff(changes, axis=0)).max() < 3
    assert (changes[-1] > changes[0] + 8).all()


def test_a_viaduct_between_two_tunnels_runs_from_portal_to_portal(tmp_path):
    gorge = write_dem(tmp_path / "dem.tif", lambda x, y: 100 + np.clip((abs(x) - 50) * 0.6, 0, 80))
    lines = [line((a, 0), (b, 0)) for a, b in ((-500, -100), (-100, 100), (100, 500))]
    tracks = track(lines, bridge=["", "yes", ""], tunnel=[1, 0, 1])
    assert list(decks_of(tmp_path, tracks, dem=gorge)["rail_head"]) == pytest.approx([130.2], abs=0.3)


def test_a_house_under_a_viaduct_has_no_track_running_through_it(caplog):
    lden(tracks=viaduct(), buildings=layer([shapely.box(-20, -4, 20, 4)], height=[5.0]))
    assert "run through" not in caplog.text
    lden(tracks=viaduct(), buildings=layer([shapely.box(-20, -4, 20, 4)], height=[15.0]))
    assert "run through" in caplog.text
