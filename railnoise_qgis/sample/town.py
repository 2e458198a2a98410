"""A made-up valley town, in metres from its south-west corner.

A double track runs west to east along the valley. It leaves a tunnel under a spur, passes through a cutting, crosses a
river on a steel bridge, and runs behind a barrier through the town's station, to a siding in the east. A branch line
climbs an embankment, and goes north on a concrete viaduct with parapets into a tunnel.
"""

import itertools
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import affinity

from ..acoustics.spectra import OCTAVES

WIDTH, HEIGHT, DEM_CELL = 1800, 1100, 5
PORTAL, BRIDGE, JUNCTION = 190.0, (560.0, 680.0), 1330.0  # x along the main line
BRANCH_RADIUS, BRANCH_TURN, BRANCH_GRADIENT = 240.0, 70.0, 0.03  # m, degrees, m/m
VIADUCT, BRANCH_PORTAL, BRANCH_END = 290.0, 390.0, 420.0  # m from the end of the curve, where the viaduct begins
STATION = (960.0, 1120.0)  # x

Rows = list[dict[str, Any]]
Floats = NDArray[np.float64]

TRAFFIC = """track_id,train,speed,day,evening,night,idling_day,idling_evening,idling_night
up,intercity,160,12,4,1,,,
up,regional_emu,140,36,10,4,,,
up,freight_composite,100,6,2,4,,,
down,intercity,160,12,4,1,,,
down,regional_emu,140,36,10,4,,,
down,freight_composite,100,6,2,3,,,
down,freight_cast_iron,100,1,0,1,,,
branch,regional_dmu,60,16,4,2,,,
siding,diesel_locomotive,,0,0,0,2,1,0
"""

STUDY = """format = 1
title = "The sample town"

[inputs]
tracks = "scene.gpkg|layername=tracks"
traffic = "traffic.csv"
buildings = "scene.gpkg|layername=buildings"
barriers = "scene.gpkg|layername=barriers"
ground = "scene.gpkg|layername=ground"
sources = "scene.gpkg|layername=sources"
receivers = "scene.gpkg|layername=receivers"
dem = "dem.tif"

[limits]  # dB; made up, like the town
lden = 60
lnight = 52

[variants.south_wall]
title = "A wall south of the line"
add_barriers = "south_wall.gpkg"
"""


def _main_y(x: ArrayLike) -> Floats:
    return 480 + 50 * np.sin((np.asarray(x, float) - 430) / 573)


def _river_x(y: ArrayLike) -> Floats:
    return 620 + 55 * np.sin((np.asarray(y, float) - 495) / 170)


def _main_line(start: float, end: float, offset: float) -> shapely.LineString:
    x = np.linspace(start, end, int((end - start) / 30) + 2)
    return shapely.LineString(np.column_stack([x, _main_y(x) + offset]))


def _river() -> shapely.LineString:
    y = np.linspace(0, HEIGHT, 60)
    return shapely.LineString(np.column_stack([_river_x(y), y]))


def _branch() -> tuple[shapely.LineString, shapely.LineString, shapely.LineString, shapely.LineString]:
    """The curve, the viaduct, the cutting and the tunnel."""
    angle = np.radians(np.linspace(0, BRANCH_TURN, 12))
    curve = np.column_stack([np.sin(angle), 1 - np.cos(angle)]) * BRANCH_RADIUS + (JUNCTION, _main_y(JUNCTION) + 2.2)
    ends = curve[-1] + np.outer((0, VIADUCT, BRANCH_PORTAL, BRANCH_END), (np.cos(angle[-1]), np.sin(angle[-1])))
    viaduct, cutting, tunnel = (shapely.LineString(pair) for pair in itertools.pairwise(ends))
    return shapely.LineString(curve), viaduct, cutting, tunnel


def _with_branch(z: Floats, x: Floats, y: Floats) -> Floats:
    """The terrain with the branch line's embankment and cutting."""
    start, points = 0.0, shapely.points(x, y)
    for line, lies in zip(_branch(), (True, False, True, False), strict=True):
        if lies:
            rails = 200 + 0.003 * JUNCTION + BRANCH_GRADIENT * np.maximum(start + line.project(points) - 40, 0)
            slope = np.maximum(line.distance(points) - 6, 0) / 1.5
            z = np.clip(z, rails - slope, rails + slope)
        start += line.length
    return z


def dem() -> NDArray[np.float32]:
    """The elevations, with rows from north to south."""
    x, y = np.meshgrid(np.arange(DEM_CELL / 2, WIDTH, DEM_CELL), np.arange(HEIGHT - DEM_CELL / 2, 0, -DEM_CELL))
    across = np.abs(y - _main_y(x))
    rails = 200 + 0.003 * x
    z = rails - 1 + 38 * (np.maximum(across - 170, 0) / 450) ** 2 + 24 * np.exp(-(((x - 110) / 190) ** 2))
    z += 1.5 * np.sin(x / 83) * np.sin(y / 61) * np.minimum(across / 300, 1)
    z += 16 * np.clip((170 - 0.25 * np.abs(x - 950) - y) / 10, 0, 1)  # a cliff
    slope = np.maximum(across - 9, 0) / 1.5
    z = np.where(x > PORTAL, np.clip(z, rails - slope, rails + slope), z)  # cutting and embankment
    return (_with_branch(z, x, y) - 9 * np.clip((52 - np.abs(x - _river_x(y))) / 30, 0, 1)).astype(np.float32)


def _tracks() -> Rows:
    rows: Rows = []
    cuts = (0.0, PORTAL, *BRIDGE, JUNCTION, float(WIDTH))
    for (track_id, offset), (start, end) in itertools.product((("up", 2.2), ("down", -2.2)), itertools.pairwise(cuts)):
        row = {"track_id": track_id, "speed": 140.0, "geometry": _main_line(start, end, offset)}
        if start == BRIDGE[0]:
            row |= {"bridge": "steel_10db", "track_transfer": "direct_fastening"}
        if start == PORTAL:
            row |= {"cutting_distance": 4.0, "cutting_height": 3.5}
        rows.append(row | {"tunnel": end == PORTAL})
    curve, viaduct, cutting, tunnel = _branch()
    branch = {"track_id": "branch", "speed": 60.0, "track_transfer": "wooden_sleepers", "joints_per_100m": 2.0}
    return [
        *rows,
        branch | {"tunnel": False, "curve_radius": BRANCH_RADIUS, "geometry": curve},
        branch | {"tunnel": False, "bridge": "concrete", "deck_width": 7.0, "parapet_height": 1.2, "geometry": viaduct},
        branch | {"tunnel": False, "geometry": cutting},
        branch | {"tunnel": True, "geometry": tunnel},
        {"track_id": "siding", "speed": 20.0, "tunnel": False, "geometry": _main_line(1560, 1660, -7)},
    ]


def _station() -> Rows:
    """Two platforms, one of them under a roof on posts."""

    def strip(start: float, end: float, inner: float, outer: float) -> shapely.Polygon:
        return shapely.Polygon([*_main_line(start, end, inner).coords, *_main_line(start, end, outer).coords[::-1]])

    return [
        {"height": 0.75, "use": "platform", "geometry": strip(*STATION, 3.9, 6.8)},
        {"height": 0.75, "use": "platform", "geometry": strip(*STATION, -3.9, -9)},
        {"height": 4.5, "use": "roof", "geometry": strip(STATION[0] + 30, STATION[1] - 30, -4.5, -9)},
    ]


def _building(x: float, across: float, shape: shapely.Polygon, floors: int, use: str) -> dict[str, Any]:
    heading = np.degrees(np.arctan(float(_main_y(x + 0.5) - _main_y(x - 0.5))))
    footprint = affinity.translate(affinity.rotate(shape, heading, (0, 0)), x, float(_main_y(x)) + across)
    return {"height": 3.0 * floors + 1, "floors": floors, "use": use, "geometry": footprint}


def _buildings(keep_clear: shapely.Geometry) -> Rows:
    dice = np.random.RandomState(7)  # this generator's stream is frozen, so the town is the same everywhere
    courtyard = shapely.box(-32, -24, 32, 24) - shapely.box(-20, -12, 20, 12)
    rows = [_building(1040, -24, shapely.box(-30, -7, 30, 7), 2, "station")]
    rows.append(_building(1420, -85, shapely.box(-55, -28, 55, 28), 3, "industry"))
    rows.append(_building(850, -150, shapely.box(-30, -8, 30, 8) | shapely.box(14, -36, 30, 0), 3, "school"))
    for x, across in itertools.product(range(930, 1290, 84), (-85, -153)):
        rows.append(_building(x, across, courtyard, int(dice.randint(3, 6)), "residential"))
    for x, across in itertools.product(range(760, 1300, 62), (42, 78)):
        if dice.rand() < 0.85:
            rows.append(_building(x, across, shapely.box(-22, -5, 22, 5), int(dice.randint(2, 4)), "residential"))
    for x, across in itertools.product(
        range(380, 1760, 29), (-290, -255, -215, -120, -85, -45, 125, 160, 205, 240, 285)
    ):
        nearness = np.exp(-(((x - 1050) / 620) ** 2) - (across / 420) ** 2)
        width, depth, shift = dice.uniform((4.5, 4, -3), (7.5, 5.5, 3))
        if dice.rand() < nearness and not (880 < x < 1320 and -200 < across < -50):
            house = shapely.box(-width, -depth, width, depth)
            rows.append(_building(x + shift, across + shift, house, int(dice.randint(1, 3)), "residential"))
    kept: Rows = []
    for row in rows:
        if not shapely.dwithin([keep_clear, *(other["geometry"] for other in kept)], row["geometry"], 5).any():
            kept.append(row)
    return kept


def south_wall() -> Rows:
    """The barrier of the study's variant, which runs up to the station from either side."""
    ends = ((700, STATION[0]), (STATION[1], 1320))
    return [{"height": 3.0, "absorption": 0.85, "geometry": _main_line(start, end, -6)} for start, end in ends]


def layers() -> dict[str, Rows]:
    """The features of every layer."""
    tracks = _tracks()
    ballast = shapely.union_all([row["geometry"].buffer(3, cap_style="flat") for row in tracks if not row["tunnel"]])
    forest = shapely.Polygon([(60, 640), (330, 600), (500, 700), (520, 1000), (300, 1080), (40, 1020)])
    square = shapely.box(890, float(_main_y(1100)) - 195, 1310, float(_main_y(1100)) - 16)
    buildings = _buildings(shapely.union_all([ballast.buffer(4), _branch()[0].buffer(20), _river().buffer(55), forest]))
    plant = {f"lw_{band}": float(lw) for band, lw in zip(OCTAVES, (92, 93, 92, 90, 88, 84, 79, 72), strict=True)}
    receivers = [
        ("behind barrier", 880, 24),
        ("by the bridge", 720, -30),
        ("courtyard", 1098, -85),
        ("school", 850, -132),
    ]
    receivers += [("above tunnel", 90, 0), ("hillside", 1100, 400)]
    return {
        "tracks": tracks,
        "buildings": buildings + _station(),
        "barriers": [
            {"height": 3.0, "absorption": 0.7, "geometry": _main_line(700, 1180, 7)},
            {"height": 1.5, "absorption": 0.1, "geometry": _main_line(BRIDGE[0], BRIDGE[1], -5.5)},
        ],
        "ground": [
            {"g": 1.0, "surface": "ballast", "geometry": ballast},
            {"g": 0.0, "surface": "water", "geometry": _river().buffer(14, cap_style="flat") - ballast},
            {"g": 0.1, "surface": "paving", "geometry": square - ballast},
            {"g": 1.0, "surface": "forest floor", "geometry": forest},
        ],
        "forest": [{"height": 20.0, "geometry": forest}],
        "sources": [{"name": "cooling plant", "height": 2.0, **plant, "geometry": shapely.Point(1500, 420)}],
        "receivers": [
            {"name": name, "height": 4.0, "geometry": shapely.Point(x, float(_main_y(x)) + across)}
            for name, x, across in receivers
        ],
    }
