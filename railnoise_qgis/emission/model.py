"""What a method makes of a vehicle's sound power: at which heights it radiates, and in which directions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..arrays import Array
from .catalogue import Vehicle

BRIDGE = "bridge"  # the source that stands for a bridge's structure, which has no directivity


@dataclass(frozen=True)
class SourceModel:
    """`heights` [m above the rail head] names the sources.

    `share_out` turns a vehicle's power, shape (`cnossos.Part`, third), into parts of the model's own. `directed` turns
    those, shape (part, period, third), into each source's broadside power at vertical angles [rad], shape (angle,
    period, band). A model that `prefers_measured` powers takes them even from vehicles that have CNOSSOS-EU spectra.
    The `undirected` sources radiate alike in plan. A model that `adds_directivity` expects powers without any, and one
    that `has_secondary_sources` has a use for the tracks' marked cuttings. In one that `has_portals`, those radiate.
    """

    heights: Mapping[str, float]
    share_out: Callable[[Vehicle, Array], Array]
    directed: Callable[[Array, Array], dict[str, Array]]
    prefers_measured: bool
    undirected: tuple[str, ...] = (BRIDGE,)
    adds_directivity: bool = False
    has_secondary_sources: bool = False
    has_portals: bool = False
