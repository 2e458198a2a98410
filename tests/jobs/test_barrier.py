import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import layer, lden, line, points, track, traffic

from railnoise_qgis import api

RECEIVERS = points((-30, 30), (10, 45), (45, 25), name=["west", "middle", "east"], height=[4, 7, 2])
SHORT = {"tracks": track([line((-150, 0), (150, 0))]), "traffic": traffic(), "receivers": RECEIVERS}


def design(tmp_path, limit, **options):
    options = SHORT | {"candidates": layer([line((-150, 5), (150, 5))])} | options
    return api.barrier(**options, limit=limit, output=tmp_path / "barrier.gpkg")


@pytest.fixture(scope="module")
def exhaustive():
    """The area and the loudest level of every design of four panels with four heights."""
    panels = [line((x, 5), (x + 75, 5)) for x in range(-150, 150, 75)]
    return np.array(
        [
            (75 * sum(heights), lden(**SHORT, barriers=layer(panels, height=heights).query("height > 0")).max())
            for heights in itertools.product(range(4), repeat=4)
        ]
    )


@pytest.mark.parametrize("share", [0.15, 0.4, 0.65, 0.9])
def test_the_area_is_within_a_tenth_of_the_best_by_exhaustive_search(tmp_path, exhaustive, share):
    areas, levels = exhaustive.T
    limit = levels.max() - share * np.ptp(levels)
    outputs = design(tmp_path, limit, panel_length=75, height_step=1, max_height=3).outputs
    assert lden(**SHORT, barriers=outputs["output"]).max() <= limit + 1e-3
    assert outputs["area"] <= 1.1 * areas[levels <= limit].min()


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer"])
def test_a_design_keeps_its_bounds_and_the_existing_barriers(tmp_path, method):
    scene = {"method": method, "buildings": layer([shapely.box(-80, -30, 80, -20)], height=[12])}
    old = layer([line((-150, 5), (-60, 5))], HOCH=[2])
    candidates = layer([line((-60, 5), (0, 5)), line((0, 5), (150, 5))], max_height=[3, None], absorption=0.8)
    limit = lden(**SHORT, **scene, barriers=old).max() - 6
    more = {"barriers": old, "barrier_height_field": "HOCH", "max_jump": 1, "plot": tmp_path / "cost.png"}
    result = design(tmp_path, limit, **scene, candidates=candidates, **more)
    panels = gpd.read_file(result.outputs["output"])
    assert panels[["status", "height"]].iloc[0].tolist() == ["existing", 2]
    assert (panels["height"] % 0.5 == 0).all()
    assert panels[panels.bounds["maxx"] <= candidates.bounds["maxx"][0]]["height"].max() <= 3
    assert panels[panels.bounds["minx"] >= candidates.bounds["maxx"][0]]["height"].diff().abs().max() <= 1
    assert limit - 0.5 < lden(**SHORT, **scene, barriers=result.outputs["output"]).max() <= limit + 1e-3
    assert (result.outputs["over_limit"], (tmp_path / "cost.png").exists()) == (0, True)


def test_a_cheap_line_is_chosen_over_a_dear_one_beside_it(tmp_path):
    candidates = layer([line((-150, 5), (150, 5)), line((-150, 7), (150, 7))], cost=[900, 100])
    result = design(tmp_path, lden(**SHORT).max() - 6, candidates=candidates, panel_length=50)
    assert result.outputs["cost"] == pytest.approx(100 * result.outputs["area"])
    assert result.outputs["over_limit"] == 0


def test_a_limit_that_cannot_be_met_names_the_receivers_and_gives_the_best(tmp_path, caplog):
    best = lden(**SHORT, barriers=layer([line((-150, 5), (150, 5))], height=[2]))
    limit = np.sort(best)[1] + 0.1
    result = design(tmp_path, limit, max_height=2)
    assert f"cannot be met at 1 receiver: {RECEIVERS['name'][best.argmax()]} (" in caplog.text
    assert (lden(**SHORT, barriers=result.outputs["output"]) <= np.maximum(best + 0.26, limit)).all()


def test_no_barrier_is_a_layer_too(tmp_path):
    result = design(tmp_path, 90, plot=tmp_path / "cost.png")
    assert result.outputs["area"] == 0
    assert lden(**SHORT, barriers=result.outputs["output"]) == pytest.approx(lden(**SHORT))


def test_a_design_for_facades_protects_their_people(tmp_path):
    scene = SHORT | {"buildings": layer([shapely.box(0, 30, 20, 40)], height=[9], population=[12])}
    del scene["receivers"]
    before = api.facades(**scene, output=tmp_path / "before.gpkg")
    limit = before.table["lnight"].max() - 5
    outputs = design(
        tmp_path, limit, **scene, receivers=None, facades=tmp_path / "before.gpkg", indicator="lnight"
    ).outputs
    after = api.facades(**scene, barriers=outputs["output"], output=tmp_path / "after.gpkg").table
    assert after["lnight"].max() <= limit + 1e-3
    assert outputs["protected"] == pytest.approx(before.table.query(f"lnight > {limit}")["people_night"].sum())


def test_a_design_spares_a_receiver_at_which_the_highest_barrier_would_mirror_too_much(tmp_path):
    scene = SHORT | {"receivers": points((-100, 20), (100, -28)), "wall_absorption": 0}
    limit = lden(**scene)[1] + 0.3
    assert lden(**scene, barriers=layer([line((-150, 5), (150, 5))], height=[6]))[1] > limit
    assert design(tmp_path, limit, **scene).outputs["over_limit"] == 0
