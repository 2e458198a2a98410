"""Made-up GTFS feeds, with stops and shapes in the local metres of `helpers`."""

import pandas as pd
import pyproj
from helpers import CRS, X0, Y0

_TO_DEGREES = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def degrees(x, y):
    return "{:.8f},{:.8f}".format(*_TO_DEGREES.transform(X0 + x, Y0 + y))


def write_feed(folder, stops, trips, shapes=None, types=None, **files):
    """`trips` has for each id its calls, as in 'A 8:00, B -, C 8:10'. Each is its own route, service and shape."""
    calls = [(trip, k, *call.split()) for trip, text in trips.items() for k, call in enumerate(text.split(","))]
    texts = {
        "stops": "stop_id,stop_lon,stop_lat\n" + "".join(f"{name},{degrees(*xy)}\n" for name, xy in stops.items()),
        "routes": "route_id,route_type\n" + "".join(f"{trip},{(types or {}).get(trip, 2)}\n" for trip in trips),
        "trips": "route_id,trip_id,service_id,shape_id\n" + "".join(",".join([trip] * 4) + "\n" for trip in trips),
        "calendar": WEEK + "".join(f"{trip},1,1,1,1,1,1,1,20250303,20250330\n" for trip in trips),
        "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
        + "".join(f"{trip},{k},{stop}" + 2 * ("," if at == "-" else f",{at}:00") + "\n" for trip, k, stop, at in calls),
        "shapes": "shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\n"
        + "".join(f"{name},{k},{degrees(*xy)}\n" for name, own in (shapes or {}).items() for k, xy in enumerate(own)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (texts | files).items():
        if text is not None:
            (folder / f"{name}.txt").write_text(text, "utf-8")
    return folder


def daily(traffic):
    """The trains a day by track."""
    table = traffic if isinstance(traffic, pd.DataFrame) else pd.read_csv(traffic)
    return table.groupby("track_id")[["day", "evening", "night"]].sum().sum(axis=1).round(3).to_dict()
