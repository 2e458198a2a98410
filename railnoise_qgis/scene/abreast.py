"""A train's ways along a centre line that stands for several tracks."""

from ..emission.traffic import Flow
from .railway import TrackLine
from .routes import Link


def ways_abreast(way: list[tuple[TrackLine, Flow]], route: list[Link]) -> list[list[tuple[TrackLine, Flow]]]:
    """The way once for each track that its route has side by side, from left to right as the train sees them.

    Where the route has fewer tracks, the train takes the one that lies most nearly in the same place among them.
    """
    most = max(len(way[link.line][0].abreast) for link in route)
    if most < 2:
        return [way]
    ways = [list(way) for _ in range(most)]
    for link in route:
        line, flow = way[link.line]
        from_left = (line.abreast or (line,))[:: 1 if link.backwards else -1]
        for number, own in enumerate(ways):
            own[link.line] = from_left[round(number * (len(from_left) - 1) / (most - 1))], flow
    return ways
