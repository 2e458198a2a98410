"""Every job's declaration, from which its Processing form, its command and its Python function are made.

This package needs the standard library alone, since QGIS imports it.
"""

from __future__ import annotations

from .calculate import EMISSION, ISOPHONES, LEVELS, MAP, PROFILE
from .decide import BARRIER, COMPARE, EXPOSURE, FACADES, REPORT, SECTION
from .measure import BRIDGE, CALIBRATE, CORRECTION, TRAIN
from .passing import LOUDEST, PASSBY
from .prepare import CHECK, OSM, TEMPLATE
from .start import CATALOGUE_JOB, DEMO, SAMPLE
from .study import STUDY_JOB
from .traffic import GTFS, ROUTE
from .weather import OCCURRENCE

JOBS = {
    job.name: job
    for job in (
        SAMPLE,
        DEMO,
        CATALOGUE_JOB,
        TEMPLATE,
        OSM,
        CHECK,
        GTFS,
        ROUTE,
        OCCURRENCE,
        STUDY_JOB,
        EMISSION,
        MAP,
        LEVELS,
        FACADES,
        SECTION,
        PROFILE,
        PASSBY,
        LOUDEST,
        ISOPHONES,
        EXPOSURE,
        COMPARE,
        BARRIER,
        REPORT,
        CALIBRATE,
        BRIDGE,
        TRAIN,
        CORRECTION,
    )
}
