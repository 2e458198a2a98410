"""A job's options as typed, frozen objects. Each job's own class in `jobs/options` builds on these.

docs/reference.md has the meaning, unit and default of every option. A default here only stands in for an option that
a job does not offer.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .acoustics.indicators import PERIODS, period_hours
from .arrays import Array
from .core.errors import InputError
from .core.messages import msg
from .core.parameters import show

Source: TypeAlias = Any  # FILE, FILE|layername=NAME, or a data frame
TRAIN_TYPES_FILE = "train_types.csv"  # beside a study or an output, unless the option names another


class Extent(NamedTuple):
    """A box, and its CRS where one was named."""

    west: float
    south: float
    east: float
    north: float
    crs: str | None


class Place(NamedTuple):
    """A point, and its CRS where one was named."""

    x: float
    y: float
    crs: str | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """What every job's options have.

    offered: the names of the job's parameters
    given: those that the user has set
    unused: those that have no effect in this run, and that neither the log nor the metadata names
    method_title: the chosen method's name for people, or '' in a job without one
    method_values: the values of the parameters that belong to the chosen method, for that method's own class
    added: by role, the layers that a study's variant adds to an input
    rays: where a study keeps the rays of its base, for the variants that only add barriers
    """

    offered: frozenset[str]
    given: frozenset[str]
    unused: frozenset[str]
    method_title: str
    method_values: Mapping[str, Any]
    added: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rays: Path | None = None
    fields: str | None = None
    colours: Source | None = None

    def value(self, name: str) -> Any:
        """For code that goes through a job's parameters: the value of one, or None if it has none or no effect."""
        if name in self.unused or name not in self.offered:
            return None
        return self.method_values[name] if name in self.method_values else getattr(self, name)


@dataclass(frozen=True, kw_only=True)
class InputSources(Options):
    """Where the scene comes from. Its layers, such as `tracks`, are looked up by their role."""

    output: Path | None
    scene: Path | None
    catalogue: tuple[Path, ...] | None = None
    traffic_per: str | None = None
    train_types: Source | None = None
    periods: tuple[float, ...] = ()
    dem: str | None = None
    dem_unit: str | None = None
    dem_nodata: float | None = None
    dem_layer: Source | None = None
    dem_field: str | None = None

    @property
    def has_dem(self) -> bool:
        """Whether terrain is given in any form."""
        return self.dem is not None or self.dem_layer is not None


@dataclass(frozen=True, kw_only=True)
class PropagationSettings:
    """What decides the levels, besides the scene. `with_parts` asks for each of the method's parts of a level."""

    method: str
    accuracy: str
    max_distance: float | None
    reflections: int
    reflection_distance: float
    wall_absorption: float
    train_reflections: int
    lateral: bool
    favourable: tuple[float, ...]
    occurrence: Source | None
    temperature: float
    humidity: float
    ground_factor: float
    receiver_height: float = 0.0
    on_facade: bool = False
    portals: bool = False
    conditions: bool = False
    bands: bool = False
    with_parts: bool = False


@dataclass(frozen=True, kw_only=True)
class ExecutionSettings:
    """How the work is done."""

    threads: int | None
    attenuation: Path | None = None
    scheduler: str | None = None


@dataclass(frozen=True, kw_only=True)
class CalculationOptions(InputSources, PropagationSettings, ExecutionSettings):
    """The options of every job that computes levels."""


@dataclass(frozen=True, kw_only=True)
class MapSettings(CalculationOptions):
    """The options of every job that computes a raster."""

    output: Path
    cell_size: float
    extent: Extent | None
    band_limits: tuple[float, ...]
    tile_size: float | None
    run_folder: Path | None
    area_name_field: str | None
    area_folder: Path | None
    isophones: Path | None
    picture: Path | None


@dataclass(frozen=True, kw_only=True)
class CountingSettings(Options):
    """What the exposure is counted from, and in which bands."""

    facades: Source | None
    raster: str | None
    area: Source | None
    indicators: str
    band_limits: tuple[float, ...]
    band_edges: str
    annoyance_from: float
    sleep_from: float


@dataclass(frozen=True, kw_only=True)
class RecordSettings(Options):
    """How hourly weather records are read."""

    wind_unit: str | None
    cloud_unit: str | None
    radiation_unit: str | None
    time_zone: str
    record_clock: str | None
    time_format: str | None
    missing: tuple[float, ...] | None


def hours_of(starts: tuple[float, ...]) -> Array:
    """The lengths [h] of day, evening and night, from the hours at which they start."""
    hours = period_hours(starts)
    if len(starts) != len(PERIODS) or not hours.all() or abs(hours.sum() - 24) > 1e-9:
        raise InputError(
            msg(
                "Periods (--periods): '{starts}' does not divide a day. Give the hours at which day, evening and "
                "night start, in this order, as in 7,19,23.",
                starts=show(starts),
            )
        )
    return hours
