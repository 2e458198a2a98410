import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer, lden, line, read_raster, track, traffic

from railnoise_qgis import api

RAILS = line((-500, 0), (500, 0))


def test_sections_and_traffic_mean_what_our_own_fields_do(tmp_path):
    codes = {"TRANSFER": "SNCF7", "ROUGHNESS": 2, "IMPACT": 1, "CURVATURE": 2, "BRIDGE": 1, "ISTUNNEL": 0}
    sections = layer(
        [shapely.force_3d(RAILS, 258)], IDSECTION=[4], NTRACK=2, TRACKSPD=160, COMSPD=90, TRACKSPC=6.0, **codes
    )
    theirs = pd.DataFrame(
        {"IDSECTION": [4], "TRAINTYPE": "Z9500-2U2", "TRAINSPD": 140, "TDAY": 2, "TEVENING": 1, "TNIGHT": 0.5}
    )
    given = {"tracks": sections, "traffic": theirs, "train_types": tmp_path / "types.csv"}
    with pytest.raises(api.InputError, match=r"lacks 1 train type: Z9500-2U2.*types.csv now lists"):
        lden(**given)
    assert pd.read_csv(tmp_path / "types.csv").iloc[0].tolist() == ["Z9500-2U2", "regional_emu", 2, "guessed", 1]
    ours = {"track_transfer": "wooden_sleepers", "rail_roughness": "iso_3095_very_smooth", "joints_per_100m": 1}
    ours |= {"curve_radius": 250, "bridge_constant": 5, "track_count": 2, "track_spacing": 6}
    expected = lden(tracks=track(**ours), traffic=traffic(train="regional_emu", speed=90, day=48, evening=8, night=8))
    assert lden(**given) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("files", "extent"),
    [
        ({"tracks": "isere/RAIL_SECTIONS.shp", "traffic": "isere/RAIL_TRAFFIC.dbf"}, "878400,878600,6500700,6500900"),
        ({"scene": "possonniere/scene.gpkg"}, "422000,422200,6703300,6703500"),
    ],
)
def test_the_published_tables_map_once_the_template_is_there(shared, tmp_path, files, extent):
    options = {name: shared / "scenes" / path for name, path in files.items()} | {
        "extent": extent,
        "output": tmp_path / "map.tif",
    }
    with pytest.raises(api.InputError, match=r"train_types\.csv now lists"):
        api.map(**options)
    api.map(**options)
    assert np.nanmax(read_raster(tmp_path / "map.tif")) > 70


def test_the_older_names_of_fields_are_read():
    sections = layer([RAILS], IDSECTION=[4], speedtrack=100)
    theirs = pd.DataFrame({"idSection": 4, "typeTrain": "intercity", "speedVehic": [80, 140], "tDay": 2})
    ours = pd.DataFrame({"track_id": "t", "train": "intercity", "speed": [80, 100], "day": 24})
    found, expected = (api.emission(tracks=a, traffic=b).table for a, b in ((sections, theirs), (track(), ours)))
    assert found["lwa"].tolist() == expected["lwa"].tolist()
