"""The model and the engine of a run's method."""

import importlib

from ..io.inputs import Inputs
from ..jit.compiler import Array
from ..mapping.engine import Engine
from ..methods import TRAITS, module_of
from ..scene.passages import Passages
from ..scene.terrain import Bounds
from .model import Model
from .runner import Run


def model_of(run: Run, inputs: Inputs, passages: Passages | None = None, favourable: Array | None = None) -> Model:
    """The run's `Model`."""
    name = run.options["method"]
    made_by = importlib.import_module(f"{__package__}.{module_of(name)}").MODEL if TRAITS[name].own_model else Model
    return made_by(run, inputs, passages, favourable)


def build_engine(
    run: Run, inputs: Inputs, receivers: Bounds, passages: Passages | None = None, favourable: Array | None = None
) -> Engine:
    """Read the site around the receivers' bounds, and set the method up."""
    model = model_of(run, inputs, passages, favourable)
    setup = model.setup([receivers])
    inputs.note_unmet()
    return setup.engine(model.threads, run.stage)
