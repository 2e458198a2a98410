"""The rules of section 2.3, through the job `emission`."""

import numpy as np
import pandas as pd
import pytest
from helpers import OCTAVES, emission, energy_sum, line, track, traffic

from railnoise_qgis import api

BANDS = [f"lw_{band}" for band in OCTAVES]


def day(source="a", **options):
    table = emission(**options)
    return table[(table.period == "day") & (table.source == source)]


def coach(speed, **options):
    return day(traffic=traffic(train="coach_disc", speed=speed, day=120), **options)[BANDS].to_numpy()


@pytest.mark.parametrize(
    ("train", "speed", "lwa"),
    [  # one train an hour, from a separate calculation of the same compositions
        ("high_speed", 300, 83.4),
        ("high_speed_distributed", 300, 83.9),
        ("intercity", 160, 76.5),
        ("diesel_coaches", 140, 82.8),
        ("regional_emu", 140, 68.0),
        ("double_deck_emu", 140, 70.3),
        ("regional_dmu", 120, 66.6),
        ("freight_cast_iron", 100, 84.3),
        ("freight_composite", 100, 76.3),
        ("freight_diesel", 80, 73.6),
        ("tram", 50, 60.2),
        ("metro", 70, 67.8),
    ],
)
def test_built_in_trains(train, speed, lwa):
    table = emission(traffic=traffic(train=train, speed=speed, day=12, evening=0, night=0))
    assert set(table.period) == {"day"}
    assert energy_sum(table.lwa) == pytest.approx(lwa, abs=0.06)


def test_under_the_minimum_speed_power_doubles_as_speed_halves():
    assert coach(20) - coach(40) == pytest.approx(3.01, abs=0.002)


def test_a_train_runs_at_the_lower_speed():
    assert coach(160, tracks=track(speed=[80])) == pytest.approx(coach(80))
    assert coach(80, tracks=track(speed=[160])) == pytest.approx(coach(80))
    assert coach(None, tracks=track(speed=[80])) == pytest.approx(coach(80))


def test_joints_add_impact_noise_only_from_the_minimum_speed():
    jointed = track(joints_per_100m=[1])
    assert coach(45, tracks=jointed) == pytest.approx(coach(45))
    assert (coach(50, tracks=jointed) - coach(50))[0, 1] > 3


@pytest.mark.parametrize(("pieces", "gap", "squeal"), [(2, 0, 0), (3, 0, 8), (3, 5, 0)])
def test_squeal_needs_50_m_of_connected_curve(pieces, gap, squeal):
    lines = [line(((20 + gap) * k, 0), ((20 + gap) * k + 20, 0)) for k in range(pieces)]
    assert coach(60, tracks=track(lines, curve_radius=[250] * pieces)) - coach(60) == pytest.approx(squeal, abs=0.002)


def test_idling_is_spread_over_the_track_and_the_period():
    siding = track([line((0, 0), (60, 0)), line((60, 0), (100, 0))])
    table = day(
        tracks=siding, traffic=traffic(train="electric_locomotive", speed=None, day=0, evening=0, night=0, idling_day=3)
    )
    table_g5 = energy_sum([87.9, 90.8, 91.6])
    assert table.lw_63.tolist() == pytest.approx([table_g5 + 10 * np.log10(3 / 12 / 100)], abs=0.002)


@pytest.mark.parametrize(
    ("bridge", "radiates"), [("steel_10db", True), ("concrete", False), ("yes", False), (0, False)]
)
def test_only_a_bridge_with_a_transfer_radiates(bridge, radiates):
    assert len(day("bridge", tracks=track(bridge=[bridge]))) == radiates


def test_tunnels_and_unused_tracks_have_no_rows(caplog):
    lines = [line((0, y), (100, y)) for y in range(3)]
    table = emission(tracks=track(lines, track_id=["t", "t", "spare"], tunnel=["no", "yes", None]))
    assert set(table.track_id) == {"t"}
    assert set(table["length"]) == {100}
    assert "no traffic, and so silent: spare" in caplog.text


def test_shifted_periods_spread_the_same_trains_over_other_hours():
    usual, short = (emission(periods=periods).query("period == 'evening'").lwa for periods in ("7,19,23", "6,20,22"))
    assert (short - usual).to_numpy() == pytest.approx(3.01, abs=0.002)


def test_rows_of_one_track_add_up():
    assert day(traffic=pd.concat([traffic(), traffic()])).lwa.item() - day().lwa.item() == pytest.approx(
        3.01, abs=0.002
    )


def test_the_catalogue_labels_built_in_trains_indicative():
    trains = api.catalogue(kind="trains").table
    assert len(trains) == 12
    assert set(trains.origin) == {"indicative"}
