"""What `passby` and `loudest` keep of sonRAIL's modules."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from ...core.feedback import log
from ...core.messages import msg
from ...scene.sources import SourceGeometry
from ...scene.terrain import Bounds
from ...tiling.tile_input import TileInput
from .extras import SonrailExtras
from .surroundings.cliffs import joined
from .tables import PORTALS


def for_single_trains(
    extras: SonrailExtras, setup: TileInput, near: Sequence[Bounds], long_term: list[SourceGeometry]
) -> SonrailExtras:
    """The extras without cliffs. The log names what a history lacks, and what it holds only roughly.

    long_term: the sources that the same trains have in a map, portals among them

    A cliff's echo comes seconds after the train, and a portal sounds while the train is in the tunnel. Neither has a
    path from a place on open track, which is what gives a sound its time.
    """
    portals = shapely.STRtree([source.geometry for source in long_term if source.part == PORTALS])
    if portals.query([shapely.box(*bounds) for bounds in near]).size:
        log.warning(
            msg(
                "The sound of tunnel portals is not in the level of a single train, which is too low near them. "
                "The jobs 'levels' and 'map' have it."
            )
        )
    if len(extras.cliffs.areas):
        log.warning(
            msg(
                "The echo from cliffs is not in the level of a single train, which is too low where they are heard. "
                "The jobs 'levels' and 'map' have it."
            )
        )
    extras = replace(extras, cliffs=joined([]))
    if extras.has_scatterers(setup.obstacles) or len(extras.scattering.pieces):
        log.info(
            msg(
                "Sound that walls and forest edges scatter is taken to rise and fall with the rest. Where it "
                "prevails, as in a courtyard, LAFmax is rough."
            )
        )
    return extras
