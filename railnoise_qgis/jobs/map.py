"""The job `map`: a raster of the indicators, with its isophones and a picture."""

from ..assessment.measures import Measure
from ..io.inputs import Inputs
from ..mapping.engine import Engine
from ..scene.terrain import Bounds
from .common import build_engine, long_term
from .mapper import make_map
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write the raster, and the isophones and the picture if they are asked for."""

    def prepare(inputs: Inputs, bounds: Bounds | None) -> tuple[Engine, Measure]:
        return build_engine(run, inputs, bounds), long_term(run)

    return make_map(run, prepare)
