"""The job `loudest`: a map of LAFmax from the loudest train."""

from ..assessment.measures import Loudest, Measure
from ..errors import InputError, count
from ..feedback import log
from ..io.inputs import Inputs
from ..mapping.engine import Engine
from ..mapping.history import Timeline
from ..scene.passages import all_passages
from ..scene.terrain import Bounds
from .common import build_engine, read_railway
from .mapper import make_map
from .runner import Result, Run

STEP = 0.04  # s, a third of the time constant


def run(run: Run) -> Result:
    """Write the raster, and the isophones and the picture if they are asked for."""

    def prepare(inputs: Inputs, bounds: Bounds | None) -> tuple[Engine, Measure]:
        passages = all_passages(read_railway(run, inputs))
        if not passages.radiators:
            raise InputError("There is nothing to map: no train runs on open track. Check the traffic.")
        log.info(f"Following {count(len(passages.passages), 'train')}, each along tracks that are joined end to end.")
        engine = build_engine(run, inputs, bounds, passages)
        return engine, Loudest(Timeline(passages, engine.site.groups, STEP))

    return make_map(run, prepare)
