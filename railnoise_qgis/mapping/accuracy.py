"""Which paths are sought, and how finely line sources are sampled."""

from typing import NamedTuple


class Search(NamedTuple):
    """Which paths count.

    reach          the greatest length of a path in plan [m]
    reflections    the greatest order of reflection on walls
    wall_distance  a wall reflects if it lies this near to the straight path in plan [m]
    lateral        whether point sources have paths round obstacles
    train_barrier  whether sound goes back and forth between trains and barriers
    """

    reach: float
    reflections: int
    wall_distance: float
    lateral: bool
    train_barrier: bool


class Sampling(NamedTuple):
    """Settings of the fans of rays around a receiver.

    wedges     the first fan has so many wedges to the full turn
    bouncing   and the first fan of reflected rays so many
    tolerance  a wedge is cut in three while its estimated error exceeds this share of the receiver's energy
    hidden     the share of its unscreened energy that a wedge is feared to hide, in a gap between two rays
    depth      how often a wedge may be cut
    piece      the length of a piece of line that points at the receiver, as a share of its distance
    """

    wedges: int
    bouncing: int
    tolerance: float
    hidden: float
    depth: int
    piece: float


ACCURACIES = {
    "draft": Sampling(48, 90, 0.08, 0.01, 3, 0.3),
    "standard": Sampling(120, 360, 0.02, 0.02, 5, 0.15),
    "fine": Sampling(2880, 5760, 0.0005, 0.02, 6, 0.02),
}
