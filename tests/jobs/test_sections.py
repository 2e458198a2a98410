"""What goes by track must still do so once the jobs `gtfs` and `route` have cut the tracks into sections."""

import geopandas as gpd
import pandas as pd
import pytest
from helpers import X0, Y0, levels, line, points, track

from railnoise_qgis import api

CORRECTIONS = pd.DataFrame({"track_id": ["t"], "correction": [-3.0]})


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One track, cut twice: by a train that stops at both ends, and by one that stops in the middle."""
    site = {"tracks": track([line((-600, 0), (600, 0))], track_id=["t"]), "traffic": None}
    for end in (600, 0):
        outputs = api.route(
            tracks=site["tracks"],
            add_to=site["traffic"],
            start=(X0 - 600, Y0),
            end=(X0 + end, Y0),
            train="freight_composite",
            day=10,
            stops=True,
            output=tmp_path_factory.mktemp("route"),
        ).outputs
        site = {"tracks": outputs["sections"], "traffic": outputs["section_traffic"]}
    return site


def test_corrections_and_roughness_reach_every_section(site):
    plain = api.emission(**site).table.query("period == 'day' and source == 'a'")
    assert plain["track_id"].nunique() > 12
    sections = gpd.read_file(site["tracks"].split("|")[0])
    by_field = api.emission(**site | {"tracks": sections.assign(rolling_correction=-3)}).table
    assert api.emission(**site, corrections=CORRECTIONS).table["lwa"].equals(by_field["lwa"])
    rough = pd.DataFrame({"track_id": "t", "wavelength": [63, 50, 40, 31.5, 25, 20], "unit": "mm", "level": 25})
    assert (api.emission(**site, measured_roughness=rough).table["lwa"][plain.index] > plain["lwa"] + 5).all()


def test_a_correction_is_fitted_for_the_whole_track(site, tmp_path):
    measured = levels(receivers=points((0, -25)), corrections=CORRECTIONS, **site)[["lday", "geometry"]]
    table = api.correction(receivers=measured, output=tmp_path / "fit.csv", **site).table
    assert dict(zip(table["track_id"], table["correction"], strict=True)) == {"t": pytest.approx(-3, abs=0.15)}


def test_a_single_train_runs_over_all_sections(site, tmp_path):
    train = {"receivers": points((0, -25)), "track_id": "t", "train": "intercity", "speed": 120}
    cut, whole = (
        api.passby(tracks=own, output=tmp_path / "history.csv", **train).outputs["lae"]
        for own in (site["tracks"], track([line((-600, 0), (600, 0))], track_id=["t"]))
    )
    assert cut == pytest.approx(whole, abs=0.1)
