"""A path is added by the kernel of `cnossos`, which takes this method's terms from its tables."""

from ...arrays import Array
from ...engine.propagation import Path, propagate
from ...engine.recorders.path_log import PathLog
from ...engine.view import is_train
from ...jit.compiler import inline
from ...jit.dispatch import implements
from ...paths.profile import Profile
from ...scene.arrays import Scene, Sources
from ...scene.gauge import RAIL_HEAD_HEIGHT
from ..cnossos.path import add_path
from .tables import NmpbTables


@implements(propagate, NmpbTables)
@inline
def _add_path(
    tables: NmpbTables, scene: Scene, sources: Sources, profile: Profile, journal: PathLog, path: Path, energy: Array
) -> None:
    """Add a path, with tables that tell the ground effect where a train's rail plane lies."""
    emitter = sources.emitters[path.emitter]
    over_rail = rail_over_bed = 0.0
    if is_train(emitter):
        over_rail += emitter.height
        rail_over_bed = min(max(path.source.z - over_rail - path.source.foot, 0.0), RAIL_HEAD_HEIGHT)
    own = NmpbTables(tables.air, tables.w, tables.favourable, tables.train_reflections, over_rail, rail_over_bed)
    add_path(own, scene, sources, profile, journal, path, energy)  # type: ignore[arg-type]
