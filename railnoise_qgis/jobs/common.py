"""Steps that several jobs share."""

import os
from collections.abc import Sequence

import numpy as np
import pyproj

from ..acoustics.indicators import PERIODS, period_hours
from ..errors import InputError
from ..feedback import log
from ..io.inputs import Inputs, parse_mapping
from ..jit.compiler import Array
from ..mapping.accuracy import ACCURACIES, Search
from ..mapping.engine import Engine
from ..propagation import METHODS
from ..propagation.method import Conditions
from ..scene.terrain import Bounds
from .declarations.model import Kind, show
from .options import describe_settings
from .runner import Run


def open_inputs(run: Run) -> Inputs:
    """The job's inputs, with the fields mapped as the user asks."""
    run.stage("Reading the input")
    mapping = {layer: dict(fields) for layer, fields in parse_mapping(run.options["fields"] or "").items()}
    for parameter in run.job.parameters:
        if parameter.kind is Kind.FIELD and run.options[parameter.name]:
            layer, field = parameter.maps.split(".")
            mapping.setdefault(layer, {})[field] = run.options[parameter.name]
    return Inputs(run.options, mapping)


def hours_of(run: Run) -> Array:
    """The lengths of day, evening and night."""
    starts = run.options["periods"]
    hours = period_hours(starts)
    if len(starts) != len(PERIODS) or not hours.all() or abs(hours.sum() - 24) > 1e-9:
        raise InputError(
            f"Periods (--periods): '{show(starts)}' does not divide a day. "
            "Give the hours at which day, evening and night start, in this order, as in 7,19,23."
        )
    return hours


def named_crs(name: str | None, inputs: Inputs, option: str) -> pyproj.CRS:
    """The CRS that an option names after its coordinates, or else that of the tracks."""
    try:
        return pyproj.CRS(name) if name else inputs.leading.frame.crs
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{option} (--{option}): '{name}' is not a CRS. Write it as in [EPSG:2154].") from error


def check_band_limits(limits: Sequence[float]) -> None:
    """Refuse limits that do not rise."""
    if (np.diff(limits) < 0.01).any():
        raise InputError(f"Band limits (--band-limits): '{show(limits)}' do not rise. Give them as in 55,60,65.")


def build_engine(run: Run, inputs: Inputs, receivers: Bounds | None) -> Engine:
    """Read the site around the receivers' bounds, and set the method up."""
    options = run.options
    favourable = _favourable(run, inputs)
    conditions = Conditions(options["temperature"], options["humidity"], favourable, options["train_reflections"])
    site = inputs.site(hours_of(run), receivers)
    log.info(describe_settings(run.job, options))
    search = Search(
        options["max_distance"],
        options["reflections"],
        options["reflection_distance"],
        options["lateral"],
        options["train_reflections"] > 0,
    )
    tables = METHODS[options["method"]].prepare(conditions)
    return Engine(site, tables, search, ACCURACIES[options["accuracy"]], options["threads"] or _cores())


def _favourable(run: Run, inputs: Inputs) -> Array:
    """The share of favourable weather by direction and period."""
    if run.options["occurrence"] is not None:
        run.options["favourable"] = None  # so that neither the log nor the metadata names shares that were not used
        return inputs.occurrence()
    favourable = run.options["favourable"]
    if len(favourable) not in (1, len(PERIODS)):
        raise InputError(
            f"Share of favourable weather (--favourable): '{show(favourable)}' has {len(favourable)} numbers. "
            "Give one for all periods, or three as in 0.5,0.75,1, with decimal points."
        )
    return np.broadcast_to(favourable, (1, len(PERIODS)))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
