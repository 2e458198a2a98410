"""The jobs to start with."""

from __future__ import annotations

from ..core.parameters import Job, Kind, Outcome, Parameter
from .shared import CATALOGUE, START, TABLE_SUFFIXES

SAMPLE = Job(
    "sample",
    "Make the sample town",
    START,
    "Write a generated valley town that uses every kind of layer.",
    "The folder gets scene.gpkg, dem.tif and traffic.csv, and study.toml with a barrier as a variant. The town is "
    "made up; it has a double track with a tunnel, a steel bridge and a station, and a branch line on a viaduct.",
    (Parameter("output", Kind.FOLDER_OUTPUT, "Folder", "Where the files go.", required=True),),
    (
        Outcome("dem", Kind.RASTER, "Terrain", "sample"),
        *(
            Outcome(name, Kind.LAYER, name.capitalize(), "sample")
            for name in ("ground", "forest", "buildings", "tracks", "barriers", "sources", "receivers")
        ),
        Outcome("traffic", Kind.TABLE, "Traffic", "sample"),
        Outcome("study", Kind.TEXT, "Study"),
    ),
)
DEMO = Job(
    "demo",
    "Map the sample town",
    START,
    "Make the sample town, map it, and write its report.",
    "This needs no input, and takes about half a minute.",
    SAMPLE.parameters,
    (
        *(outcome for outcome in SAMPLE.outcomes if outcome.name not in ("forest", "sources")),
        Outcome("isophones", Kind.LAYER, "Isophones", "isophones"),
        Outcome("report", Kind.FILE, "Report"),
    ),
)
CATALOGUE_JOB = Job(
    "catalogue",
    "List trains, vehicles and spectra",
    START,
    "List the names that tracks and traffic may use.",
    "The spectra are those of Appendix G of the Directive. The built-in trains and vehicles are indicative: plausible "
    "compositions, not official data.",
    (
        CATALOGUE,
        Parameter(
            "kind",
            Kind.CHOICE,
            "What to list",
            "One part of the catalogue, or all.",
            "all",
            choices=("all", "trains", "vehicles", "spectra"),
        ),
        Parameter(
            "output",
            Kind.LAYER_OUTPUT,
            "Catalogue",
            "The list as a table.",
            layers=("catalogue",),
            suffixes=TABLE_SUFFIXES,
        ),
    ),
    (Outcome("listing", Kind.TEXT, "Listing"),),
)
