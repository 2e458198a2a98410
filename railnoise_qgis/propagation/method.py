"""What the engine asks of a propagation method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.extending import overload

from ..jit.compiler import Array, Function
from ..paths.profile import Profile, Station
from ..paths.trackside import CrossSection
from ..scene.arrays import Scene, Sources

HOMOGENEOUS, FAVOURABLE = 0, 1


@dataclass(frozen=True)
class Conditions:
    """Degrees Celsius, per cent, and the order of reflections between train and barrier.

    `favourable` is the share of favourable weather, shape (direction, period), for directions from the receiver to the
    source in even steps of a `compass` turn.
    """

    temperature: float
    humidity: float
    favourable: Array
    train_reflections: int


@dataclass(frozen=True)
class Method:
    """A method's name for people, and the function that makes its tables: a named tuple of a class of its own."""

    title: str
    prepare: Callable[[Conditions], Any]


class Detour(NamedTuple):
    """A lateral path in one weather `condition`, or NONE for a path in the vertical plane.

    `direct` is the distance from source to receiver, `length` that along the path, and `span` that between its first
    and last bend.
    """

    condition: int
    direct: float
    length: float
    span: float


class Path(NamedTuple):
    """One emitter on the current profile.

    leg        the leg that the source lies on, which for a path in the vertical plane is the order of reflection
    last       the last point of the profile before the source
    size       the length [m] of line that the path stands for, or 1 for a point source
    broadside  the squared sine of the angle in plan between the last leg and the line
    turn       the direction of the source itself from the receiver
    """

    leg: int
    last: int
    source: Station
    emitter: int
    size: float
    broadside: float
    turn: float
    beside: CrossSection
    detour: Detour


_KERNELS: dict[type, Callable[..., None]] = {}


def implements(tables: type) -> Callable[[Function], Function]:
    """Register the kernel that `propagate` stands for when it is given tables of this class."""

    def register(function: Function) -> Function:
        _KERNELS[tables] = function
        return function

    return register


def propagate(
    tables: Any, scene: Scene, sources: Sources, profile: Profile, journal: Any, path: Path, energy: Array
) -> None:
    """Add what arrives along a path to `energy` (period, band), the mean square pressure over (20 uPa)^2.

    The class of `tables` picks the method as the caller is compiled, so only the method in use is ever compiled.
    """
    _KERNELS[type(tables)](tables, scene, sources, profile, journal, path, energy)


@overload(propagate, strict=False, jit_options={"forceinline": True, "_nrt": False})
def _compile_propagate(tables: Any, *others: Any) -> Callable[..., None]:
    chosen = _KERNELS[tables.instance_class]
    return lambda tables, *others: chosen(tables, *others)
