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
    bundle     lines on a ray share a path if they are within this share of their distance from the last wall
    patchy     reflections come in patches, so a wedge is feared to be off by this multiple of the mean around it
    """

    wedges: int
    bouncing: int
    tolerance: float
    hidden: float
    depth: int
    piece: float
    bundle: float
    patchy: float


ACCURACIES = {
    "draft": Sampling(
        wedges=15, bouncing=47, tolerance=0.06, hidden=0.006, depth=4, piece=0.3, bundle=4.0, patchy=16.0
    ),
    "standard": Sampling(
        wedges=47, bouncing=181, tolerance=0.012, hidden=0.003, depth=5, piece=0.15, bundle=2.0, patchy=11.0
    ),
    "fine": Sampling(
        wedges=2880, bouncing=5760, tolerance=5e-4, hidden=0.02, depth=6, piece=0.02, bundle=0.0, patchy=4.0
    ),
}

CHECK_COST = 6.0  # a receiver takes at most about so many times as long with `refined` settings


def refined(sampling: Sampling) -> Sampling:
    """Settings with about five times the rays, to measure the error of the given ones."""
    return sampling._replace(
        wedges=5 * sampling.wedges + 1,
        bouncing=5 * sampling.bouncing + 1,
        tolerance=sampling.tolerance / 5,
        piece=sampling.piece / 5,
    )
