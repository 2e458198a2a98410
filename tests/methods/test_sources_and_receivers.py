"""What all methods share at the ends of a path: portals, idling, the minimum speed, and receivers on facades."""

import numpy as np
import pytest
import shapely
from helpers import emission, energy_sum, layer, lden, line, points, table_of, track, traffic

from railnoise_qgis import api
from railnoise_qgis.scene.portals import diffuse_length
from railnoise_qgis.scene.railway import Tunnel

HOUSE = layer([shapely.box(-10, 30, 10, 40)], height=[9.0])


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer", "turbulence"])
def test_a_portal_radiates_forwards_if_that_is_asked_for(method, caplog):
    """The open track is silent. The diffuse field has cos^2, so the level falls by over 20 dB behind the portal."""
    caplog.set_level("INFO")
    tracks = track([line((-1000, 0), (0, 0)), line((0, 0), (20, 0))], track_id=["t", "open"], tunnel=[1, 0])
    scene = {"tracks": tracks, "method": method, "receivers": points((60, 0), (120, 0), (-60, 5)), "ground_factor": 0}
    assert np.isnan(lden(**scene)).all()
    near, far, behind = lden(portals=True, **scene)
    assert "beyond the text" in caplog.text
    assert 4 < near - far < 9
    assert behind < near - 20


def test_a_portals_diffuse_field_is_a_point_source_with_six_times_its_power_ahead():
    """A lining of 50 m removes that field, and leaves the direct sound."""
    lines = [line((-1000, 0), (0, 0)), line((0, 0), (20, 0))]
    scene = {"receivers": points((102, 0), height=[3.45]), "ground_factor": 0}
    bare, lined = (
        lden(tracks=track(lines, track_id=["t", "open"], tunnel=[1, 0], lined_length=[own, 0]), portals=True, **scene)
        for own in (0, 50)
    )
    power = emission().set_index(["period", "source"]).filter(like="lw_")
    metres = 6 * diffuse_length(Tunnel(), 1000, ballast=True)
    by_period = [energy_sum(power.loc[period], axis=0) for period in ("day", "evening", "night")]
    weights = 10 * np.log10(metres * np.array([[12], [4 * 10**0.5], [80]]) / (12 + 4 * 10**0.5 + 80))
    bands = dict(zip(power.columns, energy_sum(by_period + weights, axis=0)[:, None], strict=True))
    point = layer([shapely.Point(2, 0)], height=[3.45], gs=[1], **bands)
    assert 10 * np.log10(10 ** (bare / 10) - 10 ** (lined / 10)) == pytest.approx(lden(sources=point, **scene), abs=0.1)


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer", "sonrail", "turbulence"])
def test_an_idling_engine_is_as_loud_from_ahead(method):
    idling = traffic(train="diesel_locomotive", day=0, evening=0, night=0, idling_day=4)
    scene = {"tracks": track([line((-1, 0), (1, 0))]), "traffic": idling, "method": method}
    side, ahead = lden(receivers=points((0, 50), (50, 0)), **scene)
    assert ahead == pytest.approx(side, abs=1.0 if method == "sonrail" else 0.1)


def test_idling_and_running_add_up_also_when_stored(tmp_path):
    engine = {"train": "diesel_locomotive", "speed": 60}
    scene = {"tracks": track([line((-10, 0), (10, 0))]), "receivers": points((0, 50), (50, 3))}
    running, idling = traffic(**engine), traffic(**engine, day=0, evening=0, night=0, idling_day=1)
    both = 10 * np.log10(sum(10 ** (lden(traffic=own, **scene) / 10) for own in (running, idling)))
    scene["traffic"] = traffic(**engine, idling_day=1)
    assert lden(**scene) == pytest.approx(both, abs=0.05)
    assert lden(attenuation=tmp_path / "stored", **scene) == pytest.approx(both, abs=0.1)


@pytest.mark.parametrize(
    ("train", "speed", "is_told"),
    [("intercity", 10, True), ("intercity", 50, False), ("tram", 40, False), ("tram", 20, True)],
)
def test_a_pass_by_under_the_minimum_speed_is_warned_of(train, speed, is_told, caplog):
    tracks = track([line((-30, 0), (30, 0))])
    table_of(api.passby, tracks=tracks, track_id="t", train=train, speed=speed, receivers=points((0, 25)))
    assert ("minimum speed" in caplog.text) == is_told


def test_on_facade_holds_to_two_metres_and_names_receivers_without_a_wall(caplog):
    receivers = points((0, 29.9), (0, 29), (0, 28))
    assert lden(buildings=HOUSE, receivers=receivers, on_facade=True) == pytest.approx(
        lden(receivers=receivers), abs=0.1
    )
    assert "no facade" not in caplog.text
    scene = {"buildings": HOUSE, "receivers": points((0, 26))}
    assert lden(on_facade=True, **scene) == pytest.approx(lden(**scene))
    assert "1 feature (0) have no facade within 2 m" in caplog.text


def test_on_facade_keeps_the_reflection_of_a_wing():
    """The wing stands 1.5 m beside the receiver, and so within 2 m too."""
    scene = {"receivers": points((0, 29)), "on_facade": True}
    wing, both = shapely.box(1.5, 15, 10, 30), [shapely.box(-10, 30, 10, 40)]
    hard, soft = (layer([*both, wing], height=[9.0] * 2, absorption=[0.1, own]) for own in (0.1, 1.0))
    assert lden(buildings=hard, **scene) > lden(buildings=soft, **scene) + 1.5
