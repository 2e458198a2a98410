"""The paper, and the scale at which an extent fits on it."""

from __future__ import annotations

import math
from typing import NamedTuple

from qgis.core import QgsRectangle

PAPERS = {"A3": (420.0, 297.0), "A4": (297.0, 210.0)}  # mm, in landscape (ISO 216)
SCALES = [round(step * 10**power) for power in range(2, 8) for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 8)]
MARGIN, GAP = 10.0, 4.0  # mm


class Box(NamedTuple):
    """A place on the page, in mm from its top left corner."""

    x: float
    y: float
    width: float
    height: float


class Paper(NamedTuple):
    """One of the PAPERS. In landscape the key stands beside the map, and in portrait beneath it."""

    name: str = "A3"
    is_portrait: bool = False

    @property
    def size(self) -> tuple[float, float]:
        """Width and height [mm]."""
        long, short = PAPERS[self.name]
        return (short, long) if self.is_portrait else (long, short)

    @property
    def zoom(self) -> float:
        """How much larger the type is than on A4."""
        return 1.25 if self.name == "A3" else 1.0

    @property
    def head(self) -> Box:
        """The title and the subtitle."""
        return Box(MARGIN, MARGIN, self.size[0] - 2 * MARGIN, 15 * self.zoom)

    @property
    def map(self) -> Box:
        """The map."""
        top, key = MARGIN + self.head.height + 1, 56 * self.zoom + GAP
        height = self.size[1] - MARGIN - top
        return Box(MARGIN, top, self.head.width - key * (not self.is_portrait), height - key * self.is_portrait)

    @property
    def key(self) -> Box:
        """The legend, the scale and the method."""
        frame = self.map
        if self.is_portrait:
            top = frame.y + frame.height + GAP
            return Box(MARGIN, top, frame.width, self.size[1] - MARGIN - top)
        left = frame.x + frame.width + GAP
        return Box(left, frame.y, self.size[0] - MARGIN - left, frame.height)

    def scale_for(self, extent: QgsRectangle) -> float:
        """The denominator of the largest scale at which an extent [m] fits."""
        return 1000 * max(extent.width() / self.map.width, extent.height() / self.map.height)

    def round_scale(self, extent: QgsRectangle) -> int:
        """The first of the SCALES at which it fits."""
        return next((scale for scale in SCALES if scale >= self.scale_for(extent)), SCALES[-1])


def best_paper(name: str, extents: list[QgsRectangle]) -> Paper:
    """Landscape or portrait, whichever shows some extents the larger."""
    papers = (Paper(name, False), Paper(name, True))
    return min(papers, key=lambda paper: sum(math.log(paper.round_scale(extent)) for extent in extents))
