"""Tracks, barriers, ground and forest."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....core.errors import count, listing
from ....core.feedback import log
from ....core.messages import msg
from ....scene.lines import components, joints
from ...schema import BARRIER_HEIGHT, TREE_HEIGHT
from .tags import MILE, is_set, layer_of, metres, numbers

CREDIT_TEXT = "© OpenStreetMap contributors, under the Open Database License (ODbL) 1.0."
RAILWAYS = ("rail", "light_rail", "narrow_gauge", "tram", "subway")
NOISE_BARRIERS = ("noise_barrier", "sound_barrier")
OPEN_COVERS = ("roof", "arcade", "colonnade", "avalanche_protector", "partial")  # values of `covered` or `tunnel`
BALLAST = 2.5  # m on each side of a track
GROUND_FACTORS = {
    1.0: "grass meadow farmland forest wood orchard vineyard scrub heath grassland wetland allotments railway",
    0.7: "park garden cemetery recreation_ground village_green",
    0.0: "water reservoir basin parking industrial commercial retail bare_rock",
}
_G = {word: g for g, words in GROUND_FACTORS.items() for word in words.split()}


def tracks_of(lines: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Ways of one kind share a `track_id` for as long as they run on end to end without a fork."""
    ways, runs = lines[lines["railway"].isin(RAILWAYS)], pd.Series(0, lines.index[lines["railway"].isin(RAILWAYS)])
    for _, alike in ways.groupby(["railway", "service"]):
        ends = joints(alike.geometry.to_numpy()).ravel()
        order = np.argsort(ends, kind="stable")
        pairs = order[np.bincount(ends)[ends[order]] == 2].reshape(-1, 2).T // 2
        runs[alike.index] = alike.index[components(len(alike), pairs)]
    is_bridge, (is_tunnel, is_judged) = is_set(ways["bridge"]), _tunnels(ways, buildings)
    is_slab = is_set(ways["railway:ballastless"]) | is_set(ways["embedded"])
    assumed = pd.DataFrame({"bridge": is_bridge, "tunnel": is_judged, "track_transfer": is_slab})
    if (is_slab & ~is_tunnel).any():
        log.warning(
            msg(
                "tracks: {features} have no ballast, so their 'gs' is 0. Give their 'track_transfer', as the default "
                "has sleepers.",
                features=count(int((is_slab & ~is_tunnel).sum()), "feature"),
            )
        )
    return layer_of(
        ways,
        track_id=ways["service"].where(ways["service"] != "", ways["railway"]) + "_" + ways["osm_id"][runs].to_numpy(),
        speed=_speeds(ways),
        track_count=numbers(ways["tracks"], 20).round(),
        bridge=is_bridge.map({True: "yes"}),
        tunnel=is_tunnel,
        gs=np.where(is_slab, 0.0, np.nan),
        **{key: ways[key] for key in ("name", "ref", "railway", "service")},
        assumed=[", ".join(assumed.columns[row]) for row in assumed.to_numpy()],
    )


def _speeds(ways: gpd.GeoDataFrame) -> pd.Series:
    """The limit in the usual direction, or else the higher of the two [km/h]."""
    both, forward, backward = (
        numbers(ways["maxspeed" + way], 600, {"km/h": 1, "mph": MILE}) for way in ("", ":forward", ":backward")
    )
    usual = ways["railway:preferred_direction"].mask(ways["oneway"] == "yes", "forward")
    forward, backward = forward.fillna(both), backward.fillna(both)
    higher = np.fmax(forward, backward)
    return higher.mask(usual == "forward", forward).mask(usual == "backward", backward).fillna(higher)


def _tunnels(ways: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame) -> tuple[pd.Series, pd.Series]:
    """Which ways are enclosed, and of which that was judged: one that is merely covered is if it lies within walls."""
    is_tunnel = (is_set(ways["tunnel"]) & ~ways["tunnel"].isin(OPEN_COVERS)) | (ways["location"] == "underground")
    covered = ways[(is_set(ways["covered"]) | is_set(ways["tunnel"])) & ~is_tunnel]
    way, building = buildings.sindex.query(covered.geometry, "intersects")
    inside = shapely.length(
        shapely.intersection(covered.geometry.to_numpy()[way], buildings.geometry.to_numpy()[building])
    )
    is_walled = np.bincount(way, inside, len(covered)) > covered.length / 2
    is_walled &= ~covered[["covered", "tunnel"]].isin(OPEN_COVERS).any(axis=1)
    for rows, how in ((is_walled, msg("tunnels, since they run in buildings")), (~is_walled, msg("open track"))):
        if rows.any():
            log.warning(
                msg(
                    "tracks: {features} are tagged as covered, and are taken for {how}: {ids}. Check their 'tunnel'.",
                    features=count(int(rows.sum()), "feature"),
                    how=how,
                    ids=listing(covered["osm_id"][rows], 5),
                )
            )
    return is_tunnel | is_walled.reindex(ways.index, fill_value=False), pd.Series(
        ways.index.isin(covered.index), ways.index
    )


def barriers_of(lines: gpd.GeoDataFrame, with_walls: bool) -> gpd.GeoDataFrame:
    """Noise barriers, and `with_walls` ordinary walls too."""
    own = lines[
        lines[["wall", "fence_type"]].isin(NOISE_BARRIERS).any(axis=1)
        | lines["barrier"].isin([*NOISE_BARRIERS, *["wall"] * with_walls])
    ]
    height = metres(own["height"], 100)
    return layer_of(own, height=height.fillna(BARRIER_HEIGHT), assumed=np.where(height.isna(), "height", ""))


def ground_of(polygons: gpd.GeoDataFrame, tracks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Land with a G by its use, and a strip of ballast or slab along each open railway."""
    cover = pd.Series("", polygons.index, object)
    for key in ("landuse", "leisure", "amenity", "natural"):
        cover = cover.mask(polygons[key].isin(_G) & (polygons["building"] == ""), polygons[key])
    land = layer_of(polygons[cover != ""], g=cover.map(_G), surface=cover)
    beds = tracks[~tracks["tunnel"] & (tracks["railway"] != "tram")]
    g, surface = beds["gs"].fillna(1.0), np.where(beds["gs"] == 0, "slab", "ballast")
    strips = layer_of(beds.set_geometry(beds.buffer(BALLAST, cap_style="flat")), g=g, surface=surface)
    return pd.concat([land, strips], ignore_index=True).astype({"g": float}).assign(assumed="g")


def forest_of(polygons: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Woods."""
    own = polygons[(polygons["landuse"] == "forest") | (polygons["natural"] == "wood")]
    height = metres(own["height"], 120)
    return layer_of(own, height=height.fillna(TREE_HEIGHT), assumed=np.where(height.isna(), "height", ""))
