"""What the engine asks of a propagation method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.extending import overload

from ..jit.compiler import Array, Function
from ..paths.profile import Profile, Station
from ..scene.arrays import Sources


@dataclass(frozen=True)
class Conditions:
    """The weather: degrees Celsius, per cent, and the share of favourable conditions in each period."""

    temperature: float
    humidity: float
    favourable: tuple[float, ...]


@dataclass(frozen=True)
class Method:
    """A method's name for people, and the function that makes its tables: a named tuple of a class of its own."""

    title: str
    prepare: Callable[[Conditions], Any]


class Path(NamedTuple):
    """One emitter on the current profile.

    `last` is the last point of the profile before the source. `size` is the length [m] of line that the path stands
    for, or 1 for a point source. `broadside` is the squared sine of the angle in plan between the ray and the line.
    """

    last: int
    source: Station
    emitter: int
    size: float
    broadside: float


_KERNELS: dict[type, Callable[..., None]] = {}


def implements(tables: type) -> Callable[[Function], Function]:
    """Register the kernel that `propagate` stands for when it is given tables of this class."""

    def register(function: Function) -> Function:
        _KERNELS[tables] = function
        return function

    return register


def propagate(tables: Any, profile: Profile, sources: Sources, path: Path, energy: Array) -> None:
    """Add what arrives along a path to `energy` (period, band), the mean square pressure over (20 uPa)^2.

    The class of `tables` picks the method as the caller is compiled, so only the method in use is ever compiled.
    """
    _KERNELS[type(tables)](tables, profile, sources, path, energy)


@overload(propagate, strict=False, jit_options={"forceinline": True, "_nrt": False})
def _compile_propagate(tables: Any, profile: Any, sources: Any, path: Any, energy: Any) -> Callable[..., None]:
    chosen = _KERNELS[tables.instance_class]
    return lambda tables, profile, sources, path, energy: chosen(tables, profile, sources, path, energy)
