"""The jobs that make traffic by running trains over the tracks."""

from __future__ import annotations

from dataclasses import replace

from ..core.parameters import Job, Kind, Outcome, Parameter
from .shared import CATALOGUE, FIELDS, INPUT_CRS, PERIODS, PREPARE, RAILWAY, RAILWAY_OPTIONS

_SHARED = {parameter.name: parameter for parameter in (*RAILWAY, *RAILWAY_OPTIONS)}
_PERIODS = replace(PERIODS, by_method=())
_LAST = (
    Parameter(
        "side",
        Kind.CHOICE,
        "Trains keep to the",
        "The track of a double line that trains take. Trams keep to the right.",
        "right",
        choices=("right", "left"),
    ),
    _SHARED["scene"],
    CATALOGUE,
    _PERIODS,
    _SHARED["track_id_field"],
    _SHARED["track_speed_field"],
    FIELDS,
    INPUT_CRS,
    Parameter("output", Kind.FOLDER_OUTPUT, "Folder", "Where the files go.", required=True),
)
_OUTCOMES = (
    Outcome("traffic", Kind.TABLE, "Traffic", "sample"),
    Outcome("sections", Kind.LAYER, "Sections", "sample"),
    Outcome("section_traffic", Kind.TABLE, "Traffic of the sections", "sample"),
)

GTFS = Job(
    "gtfs",
    "Traffic from a timetable (GTFS)",
    PREPARE,
    "Run the trains and trams of a GTFS feed over the tracks, and count them by track, period and speed.",
    "Without tracks, the feed's shapes become the tracks. A feed has no freight trains, no empty runs and no "
    "shunting: add those with the job 'route'.",
    (
        Parameter(
            "input",
            Kind.FILE,
            "Feed",
            "A GTFS feed: a ZIP file, or a folder, or any .txt file in that folder.",
            required=True,
            suffixes=(".zip", ".txt"),
        ),
        _SHARED["tracks"],
        Parameter("date", Kind.TEXT, "Date", "As in 2025-03-17. By default the mean day of the feed."),
        Parameter(
            "train",
            Kind.TEXT,
            "Train",
            "From the catalogue, for routes that have none of their own. By default one that fits the route's type.",
        ),
        Parameter(
            "train_types",
            Kind.TABLE,
            "Trains by route",
            "A table that gives each route, as 'type', its 'train'. By default the routes.csv that a run leaves in "
            "the folder to be filled in.",
        ),
        *_LAST,
    ),
    (
        Outcome("tracks", Kind.LAYER, "Tracks", "sample"),
        *_OUTCOMES,
        Outcome("problems", Kind.TABLE, "Trips to check", "sample"),
        Outcome("trains", Kind.NUMBER, "Trains a day"),
        Outcome("lost", Kind.NUMBER, "Trains a day that found no way"),
    ),
)
ROUTE = Job(
    "route",
    "Traffic along a route",
    PREPARE,
    "Give one kind of train to all the tracks between two points.",
    "The trains take the shortest way that a railway allows. They can be added to a table of traffic, such as freight "
    "to the trains of a timetable.",
    (
        _SHARED["tracks"],
        Parameter("start", Kind.POINT, "Start", "x,y, or a click on the map.", required=True),
        Parameter("end", Kind.POINT, "End", "x,y, or a click on the map.", required=True),
        Parameter("via", Kind.POINT, "Via", "A point on the way, where the trains may also reverse."),
        Parameter("via_2", Kind.POINT, "Second via", "The next such point.", advanced=True),
        Parameter("via_3", Kind.POINT, "Third via", "The next such point.", advanced=True),
        Parameter("train", Kind.TEXT, "Train", "A train or a vehicle from the catalogue.", required=True),
        Parameter(
            "speed",
            Kind.NUMBER,
            "Speed",
            "Where the track allows it. By default the train's usual top speed.",
            unit="km/h",
            least=1,
            most=600,
        ),
        *(
            Parameter(
                name, Kind.NUMBER, label, "On an average day, in both directions together.", 0.0, least=0, most=1e4
            )
            for name, label in (
                ("day", "Trains by day"),
                ("evening", "Trains in the evening"),
                ("night", "Trains at night"),
            )
        ),
        Parameter(
            "one_way",
            Kind.FLAG,
            "One way",
            "All trains run from start to end, on the very tracks that the points lie on. Otherwise half run back.",
            False,
        ),
        Parameter("stops", Kind.FLAG, "Stop at the points", "Otherwise the trains pass them at speed.", False),
        Parameter("add_to", Kind.TABLE, "Add to this traffic", "Its rows come first in the result. It stays as it is."),
        _SHARED["traffic_per"],
        *_LAST,
    ),
    (*_OUTCOMES, Outcome("length", Kind.NUMBER, "Length of the route (km)")),
)
