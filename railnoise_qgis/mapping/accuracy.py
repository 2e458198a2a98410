"""How finely line sources are sampled."""

from typing import NamedTuple


class Sampling(NamedTuple):
    """Settings of the fan of rays around a receiver.

    reach      the greatest distance in plan from source to receiver [m]
    wedges     the first fan has so many wedges to the full turn, and none holds more than this share of the sources
    tolerance  a wedge is cut in three while its estimated error exceeds this share of the receiver's energy
    hidden     the share of its unscreened energy that a wedge is feared to hide, in a gap between two rays
    depth      how often a wedge may be cut
    piece      the length of a piece of line that points at the receiver, as a share of its distance
    """

    reach: float
    wedges: int
    tolerance: float
    hidden: float
    depth: int
    piece: float


ACCURACIES = {
    "draft": (48, 0.08, 0.01, 3, 0.3),
    "standard": (120, 0.02, 0.02, 5, 0.15),
    "fine": (2880, 0.0005, 0.02, 6, 0.02),
}


def sampling(accuracy: str, reach: float) -> Sampling:
    """The settings for `draft`, `standard` or `fine`."""
    return Sampling(float(reach), *ACCURACIES[accuracy])
