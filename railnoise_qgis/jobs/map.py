"""The job `map`: a raster of the indicators, with its isophones and a picture."""

from .common import long_term
from .engines import model_of
from .mapper import make_map
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write the raster, and the isophones and the picture if they are asked for."""
    return make_map(run, lambda inputs: (model_of(run, inputs), long_term(run)))
