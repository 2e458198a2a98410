"""Buildings, with their parts, and platforms."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....arrays import Array
from ....assessment.exposure import HOSPITAL, SCHOOL
from ....core.errors import count, listing
from ....core.feedback import log
from ....core.messages import msg
from ....scene.gauge import RAIL_HEAD_HEIGHT
from ...inputs.residents import OTHER, USES
from ...schema import BUILDING_HEIGHT, FLOOR_HEIGHT, PLATFORM_HEIGHT
from .tags import is_set, layer_of, metres, numbers

OPEN_SIDED = ("roof", "canopy", "carport", "construction", "ruins")
SHEDS, SHED_AREA, SHED_HEIGHT = ("garage", "garages", "shed", "hut", "kiosk", "greenhouse"), 30.0, 3.0  # m2, m
ROOF = 1.0  # m over the floors
HEADROOM, RAISED = 2.5, 0.25  # what starts so many metres up, and at this share of its top, is in the air
SLIVER = 0.25  # m; what its parts leave of an outline counts if it is twice as wide
TRAM_PLATFORM, BY_TRACK = 0.25 + RAIL_HEAD_HEIGHT, 3.0  # m high; m from a platform to the centre of its track


def buildings_of(polygons: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """What has walls above the ground. Parts take the place of their building, as far as they cover it."""
    own = polygons[is_set(polygons["building"]) | is_set(polygons["building:part"])]
    own = own.assign(
        top=metres(own["height"], 900), floors=numbers(own["building:levels"], 200), use=_uses(own, polygons)
    )
    own["assumed"] = np.where(own["top"].notna(), "", np.where(own["floors"].notna(), "height by floors", "height"))
    own["top"] = own["top"].fillna(FLOOR_HEIGHT * own["floors"] + ROOF)
    own["foot"] = (
        metres(own["min_height"], 900).fillna(FLOOR_HEIGHT * numbers(own["building:min_level"], 200)).fillna(0)
    )
    is_buried = own[["location", "parking"]].eq("underground").any(axis=1) | (
        own["top"].isna() & ((own["building:levels"] == "0") | own["layer"].str.startswith("-"))
    )
    own = _without(own, is_buried, msg("under the ground"))
    own = own.assign(is_open=own[["building", "building:part"]].isin(OPEN_SIDED).any(axis=1) | (own["wall"] == "no"))
    own = _with_parts(own)
    own = _without(own, own["is_open"], msg("without walls"))
    own = _without(own, own["is_raised"], msg("in the air"))
    return layer_of(own, height=own["top"], **{name: own[name] for name in ("floors", "use", "name", "assumed")})


def _without(own: gpd.GeoDataFrame, rows: pd.Series, why: str) -> gpd.GeoDataFrame:
    if rows.any():
        log.info(
            msg(
                "buildings: {features} {why} left out: {ids}.",
                features=count(int(rows.sum()), "feature"),
                why=why,
                ids=listing(own["osm_id"][rows], 5),
            )
        )
    return own[~rows]


def _uses(own: gpd.GeoDataFrame, polygons: gpd.GeoDataFrame) -> Array:
    """One of unknown use in the grounds of a school or hospital belongs to it."""
    words = own["building"].where(is_set(own["building"]), own["building:part"])
    uses = words.map(lambda word: "" if word == "yes" else word if word in USES else OTHER).to_numpy(object, True)
    grounds = polygons[polygons["amenity"].map(USES).isin([SCHOOL, HOSPITAL])]
    site, inside = shapely.STRtree(own.representative_point()).query(grounds.geometry, "intersects")
    uses[inside] = np.where(uses[inside] == "", grounds["amenity"].to_numpy()[site], uses[inside])
    return uses


def _with_parts(own: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each with a `top` and whether it `is_raised`; and where parts overlap, the highest alone."""
    own = own.reset_index(drop=True)
    is_part = ~is_set(own["building"]).to_numpy()
    points = np.where(is_part, own.representative_point().to_numpy(), np.array(None))
    wholes, parts = shapely.STRtree(points).query(np.where(is_part, np.array(None), own.geometry), "intersects")
    parts, first = np.unique(parts, return_index=True)
    wholes = wholes[first]
    for names, lacks in ((["assumed", "floors", "top"], own["top"].isna()), (["use"], own["use"] == "")):
        chosen = lacks.to_numpy()[parts]
        for name in names:
            own.loc[parts[chosen], name] = own[name].to_numpy()[wholes[chosen]]
    own.loc[parts, "is_open"] |= own["is_open"].to_numpy()[wholes]
    is_shed = own["use"].isin(SHEDS) | ((own.area < SHED_AREA) & ~is_part)
    own["top"] = own["top"].fillna(own["foot"] + np.where(is_shed, SHED_HEIGHT, BUILDING_HEIGHT))
    own["is_raised"] = (own["foot"] >= HEADROOM) & (own["foot"] >= RAISED * own["top"])
    shapes, is_raised = own.geometry.to_numpy().copy(), own["is_raised"].to_numpy(copy=True)
    tops, is_open = own["top"].to_numpy(), own["is_open"].to_numpy()
    for whole, members in pd.Series(parts).groupby(wholes):
        members = members.to_numpy()[np.argsort(-tops[members], kind="stable")]
        grounded = members[~is_raised[members] & ~is_open[members]]
        support = shapely.union_all(shapes[grounded]) if len(grounded) else shapes[whole]
        is_raised[members] &= (
            shapely.area(shapely.intersection(shapes[members], support)) < shapely.area(shapes[members]) / 2
        )
        covered = shapely.Polygon()
        for k in members[~is_raised[members] & ~is_open[members]]:
            shapes[k], covered = _rest(shapes[k], covered), covered | shapes[k]
        shapes[whole] = _rest(shapes[whole], shapely.union_all(shapes[members]) if len(grounded) else covered)
    own = own.assign(is_raised=is_raised).set_geometry(shapes, crs=own.crs)
    return own[~own.is_empty]


def _rest(shape: shapely.Geometry, covered: shapely.Geometry) -> shapely.Geometry:
    pieces = shapely.get_parts(shape - covered)
    return shapely.MultiPolygon([own for own in pieces if own.area > SLIVER * own.length])


def platforms_of(polygons: gpd.GeoDataFrame, tracks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Those beside open track on the ground. Their `height` is tagged from the rail head."""
    own = polygons[(polygons["railway"] == "platform") & ~is_set(polygons["building"])]
    own = own[(own["location"] != "underground") & ~is_set(own["tunnel"]) & ~own["layer"].str.startswith("-")]
    beside, track = tracks.sindex.nearest(own.geometry, return_all=False, max_distance=BY_TRACK)
    is_grounded = (~tracks["tunnel"] & tracks["bridge"].isna()).to_numpy()[track]
    own, is_tram = own.iloc[beside[is_grounded]], (tracks["railway"] == "tram").to_numpy()[track[is_grounded]]
    height = metres(own["height"], 1.4) + RAIL_HEAD_HEIGHT
    return layer_of(
        own,
        height=np.where(height.notna(), height, np.where(is_tram, TRAM_PLATFORM, PLATFORM_HEIGHT)),
        use="platform",
        name=own["name"],
        assumed=np.where(height.isna(), "height", ""),
    )
