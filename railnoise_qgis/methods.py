"""The methods by name. A new one is a package in `propagation` that has a `METHOD`, and a line here."""

from __future__ import annotations

from typing import NamedTuple


class Traits(NamedTuple):
    """Which options a method has a use for, and whether it has a `MODEL` of its own in a module of `jobs`."""

    obstacles: bool = True
    two_conditions: bool = True  # it mixes favourable and homogeneous weather
    own_model: bool = False


TRAITS = {
    "cnossos": Traits(),
    "nmpb-fer": Traits(),
    "sonrail": Traits(two_conditions=False, own_model=True),
    "turbulence": Traits(obstacles=False, two_conditions=False, own_model=True),
}


def module_of(name: str) -> str:
    """The name of a method's package."""
    return name.replace("-", "_")
