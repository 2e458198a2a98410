"""The tables of rays, against rays that are traced here: at the very angle to the wind, and over the terrain."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import levels, points, source, write_dem

from railnoise_qgis.methods.sonrail.weather import kept, rays
from railnoise_qgis.methods.sonrail.weather.angles import weathers
from railnoise_qgis.methods.sonrail.weather.climate import HEIGHTS, WeatherClass, class_atmosphere
from railnoise_qgis.methods.sonrail.weather.rays import SHADOW, ray_table
from railnoise_qgis.scene.compass import bearings

PER_SHADOW = 11 * (1000 / 340) ** (1 / 3)  # dB at 1 kHz
BREEZE = class_atmosphere(3, 3, 15, 70)


def shadow_loss(speeds, start, end, length, terrain=np.zeros_like):
    """The loss [dB] at 1 kHz under the nearest of many rays, in air whose layers follow the terrain."""
    x = np.linspace(0, length, 1601)
    ground, step = terrain(x), x[1]
    middles, gradients = (HEIGHTS[1:] + HEIGHTS[:-1]) / 2, np.diff(np.log(speeds)) / np.diff(HEIGHTS)
    slope = np.linspace(-0.2, 0.05, 500)
    z, lowest, since = np.full_like(slope, ground[0] + start), np.full_like(slope, np.inf), np.zeros_like(slope)
    for under in (ground[1:] + ground[:-1]) / 2:
        height = z + slope * step / 2 - under
        since, lowest = np.where(height < lowest, 0, since + step), np.minimum(lowest, height)
        turn = -step * np.interp(height, middles, gradients)
        z, slope = z + step * (slope + turn / 2), slope + turn
    nearest = np.where(lowest > 0, z, np.inf).argmin()
    return min(PER_SHADOW * (max(z[nearest] - ground[-1] - end, 0) ** 2 / max(since[nearest], step)) ** (1 / 3), 20)


def meteo(receivers, weather, **options):
    """What the weather adds at 1 kHz by day, for a point source 1 m over hard ground and receivers 2 m over it."""
    options |= {"sources": source(shapely.Point(0, 0), height=1), "method": "sonrail", "bands": True}
    options |= {"receivers": points(*receivers, height=[2] * len(receivers)), "ground_factor": 0, "max_distance": 300}
    found, neutral = (levels(weather=own, modules="none", **options).lday_1000 for own in (weather, "neutral"))
    return (found - neutral).to_numpy()


def test_a_shadow_zone_sets_in_gradually_and_alike_from_every_height():
    """In a logarithmic profile the nearest ray is not the one that grazes the ground."""
    speeds, starts = BREEZE.sound_speed(-0.5), 0.1 * 1.5 ** np.arange(12)
    by_distance = PER_SHADOW * ray_table(speeds, starts[8:9], np.array([4.0]), np.arange(80.0, 250))[0, 0, :, SHADOW]
    assert by_distance[0] == 0
    assert by_distance[-1] == pytest.approx(shadow_loss(speeds, starts[8], 4, 249), abs=0.5)
    assert np.diff(by_distance).max() < 1
    by_height = PER_SHADOW * ray_table(speeds, starts, np.array([4.0]), np.array([200.0]))[:, 0, 0, SHADOW]
    assert (np.diff(by_height) <= 0).all()
    assert by_height[5:10:2] == pytest.approx([shadow_loss(speeds, own, 4, 200) for own in starts[5:10:2]], abs=0.5)


def test_a_class_is_as_exact_among_many_as_at_its_own_angle_to_the_wind():
    others = [class_atmosphere(wind, stability, 15, 70) for wind in (2, 4, 5) for stability in range(1, 6)]
    climate = [WeatherClass(BREEZE, 270, (1, 1, 1)), *(WeatherClass(own, 90, (1e-5,) * 3) for own in others)]
    found, shares = weathers(climate, 0, 800)

    def gain(atmosphere, cosine):
        table = ray_table(atmosphere.sound_speed(cosine), np.array([0.7]), np.array([2.0]), np.array([150.0, 400, 800]))
        return 10 ** (-0.1 * np.minimum(PER_SHADOW * table[0, 0, :, SHADOW], 20))

    cosines = np.cos(np.radians(270 - bearings(len(shares))))[::7]
    mixed = shares[::7, :, 0] @ np.array([gain(*weather) for weather in found])
    assert 10 * np.log10(mixed / [gain(BREEZE, cosine) for cosine in cosines]) == pytest.approx(0, abs=0.7)


def test_a_rose_of_winds_needs_no_more_rays_than_wind_from_all_sides():
    rose = [WeatherClass(BREEZE, direction, (1 / 18,) * 3) for direction in range(0, 360, 20)]
    assert len(weathers(rose, 0, 800)[0]) == len(weathers([WeatherClass(BREEZE, np.nan, (1, 1, 1))], 0, 800)[0])


TERRAINS = {
    "slope": lambda x: 0.05 * x,
    "hollow": lambda x: -2.0 * np.sin(np.pi * x / 200),
    "valley": lambda x: -8.0 * np.sin(np.pi * x / 200),
}


def shadow_losses(terrain, folder):
    """The loss [dB] that the method finds 200 m upwind over some terrain, and that under the rays traced over it."""
    weather = pd.DataFrame({"wind_class": [3], "stability": 3, "wind_direction": 150, "share": 1})
    dem = write_dem(folder / "dem.tif", lambda x, _: terrain(x), (-21, -9, 221, 9), 2)
    return -meteo([(200, 0)], weather, dem=dem)[0], shadow_loss(BREEZE.sound_speed(-0.5), 1, 2, 200, terrain)


@pytest.mark.parametrize("name", TERRAINS)
def test_a_shadow_zone_follows_the_terrain(name, tmp_path):
    found, traced = shadow_losses(TERRAINS[name], tmp_path)
    assert found == pytest.approx(traced, abs=2)


def test_a_dip_at_one_end_lifts_a_shadow_zone_less_than_it_should(tmp_path):
    """A stated limit: one factor on both heights cannot tell at which end the ground falls away."""
    found, traced = shadow_losses(lambda x: -4.0 * np.sin(np.pi * np.clip(x, 0, 100) / 100) ** 2, tmp_path)
    assert traced < found < shadow_loss(BREEZE.sound_speed(-0.5), 1, 2, 200) - 1


def test_a_table_of_rays_is_kept_and_a_damaged_one_traced_again(tmp_path, monkeypatch):
    monkeypatch.setattr(kept, "cache_folder", lambda: tmp_path)
    heights, distances = np.array([0.5, 4.0]), np.array([100.0, 300.0])
    traced = {
        cosine: ray_table(BREEZE.sound_speed(cosine), heights, heights, distances).astype(np.float32)
        for cosine in (-1, 1)
    }

    def check():
        for cosine, table in traced.items():
            assert np.array_equal(kept.kept_ray_table(BREEZE.sound_speed(cosine), heights, distances), table)

    check()
    for path in tmp_path.glob("rays-*"):
        path.write_bytes(path.read_bytes()[4:])
    check()
    monkeypatch.setattr(rays, "_tabulate", None)
    check()
    monkeypatch.setattr(kept, "KEPT_TABLES", 1)
    kept.forget_old_tables()
    assert len(list(tmp_path.glob("rays-*"))) == 1
