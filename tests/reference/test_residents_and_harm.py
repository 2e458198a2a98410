"""People by section 2.8 of Annex II of Directive 2002/49/EC, and their harm by Annex III, as set by (EU) 2020/367."""

import pytest
import shapely
from helpers import layer, points, source, table_of

from railnoise_qgis import api

HOUSES = [shapely.box(0, 20, 10, 30), shapely.box(20, 20, 40, 30)]  # of 100 and 200 m2


def people(fields, **options):
    buildings = layer(HOUSES, use=["apartments"] * 2, **fields)
    table = table_of(api.facades, sources=source(shapely.Point(0, 0)), buildings=buildings, reflections=0, **options)
    return table.groupby("building")["people"].sum().tolist()


def test_people_by_footprint_and_floors():
    """Case 2D: 0.8 * 100 m2 * 2.5 floors of 3 m, and 0.8 * 200 m2 * 2 floors as given, at 40 m2 each."""
    assert people({"height": [7.5, 9], "floors": [None, 2]}, floor_space=40) == pytest.approx([5, 8])


@pytest.mark.parametrize("figure", [{"floor_space": [1500]}, {"dwellings": [12]}], ids=["2C", "1B"])
def test_the_people_of_an_area_are_shared_by_volume(figure):
    """1500 m2 at 50 m2 each, or 12 dwellings of 2.5, are 30 people. The volumes are 600 and 2400 m3."""
    census = layer([shapely.box(-99, 0, 99, 99)], **figure)
    assert people({"height": [6, 12]}, census=census, floor_space=50, household=2.5) == pytest.approx([6, 24])


def test_the_harmed_are_the_people_of_each_band_times_the_risk_at_its_middle(tmp_path):
    """1000 people are in the bands of Lden 60-64 and Lnight 50-54, and 100 in those of 70-74 and 60-64.

    Highly annoyed, in per cent: 38.1596 - 2.05538 L + 0.0285 L^2
        62 dB: 38.1596 - 127.4336 + 109.5540 = 20.280;  72 dB: 38.1596 - 147.9874 + 147.7440 = 37.916
    Highly sleep-disturbed: 67.5406 - 3.1852 L + 0.0391 L^2
        52 dB: 67.5406 - 165.6304 + 105.7264 = 7.637;  62 dB: 67.5406 - 197.4824 + 150.3004 = 20.359
    """
    facades = points((0, 0), (9, 0), lden=[61, 74], lnight=[51, 64], people=[1000, 100], dwellings=[1, 1])
    outputs = api.exposure(facades=facades, band_edges="lower", output=tmp_path / "exposure.csv").outputs
    assert outputs["highly_annoyed"] == pytest.approx(202.80 + 37.916, abs=0.01)
    assert outputs["highly_sleep_disturbed"] == pytest.approx(76.366 + 20.359, abs=0.01)
