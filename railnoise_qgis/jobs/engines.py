"""The model and the engine of a run's method."""

import importlib

from ..io.inputs import Inputs
from ..jit.compiler import Array
from ..mapping.engine import Engine
from ..scene.passages import Passages
from ..scene.terrain import Bounds
from .model import Model
from .runner import Run

OWN_MODELS = ("sonrail", "turbulence")  # each has a module of its name, which is imported only when it is needed


def model_of(run: Run, inputs: Inputs, passages: Passages | None = None, favourable: Array | None = None) -> Model:
    """The run's `Model`."""
    name = run.options["method"]
    made_by = importlib.import_module(f"{__package__}.{name}").MODEL if name in OWN_MODELS else Model
    return made_by(run, inputs, passages, favourable)


def build_engine(
    run: Run, inputs: Inputs, receivers: Bounds, passages: Passages | None = None, favourable: Array | None = None
) -> Engine:
    """Read the site around the receivers' bounds, and set the method up."""
    model = model_of(run, inputs, passages, favourable)
    setup = model.setup([receivers])
    inputs.note_unmet()
    return setup.engine(model.threads, run.stage)
