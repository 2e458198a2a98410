"""The job `loudest`: a map of LAFmax from the loudest train."""

from ...assessment.measures import Loudest, Measure
from ...core.errors import InputError, count
from ...core.feedback import log
from ...core.messages import msg
from ...io.inputs.scene import Inputs
from ...methods.base import MethodRun
from ...run import Result, Run
from ...scene.passages import all_passages
from ...workflow.engines import model_of, read_railway
from ...workflow.mapper import make_map
from ..options import LoudestOptions

STEP = 0.04  # s, a third of the time constant


def run(run: Run[LoudestOptions]) -> Result:
    """Write the raster, and the isophones and the picture if they are asked for."""

    def prepare(inputs: Inputs) -> tuple[MethodRun, Measure]:
        passages = all_passages(read_railway(run, inputs, single_trains=True))
        if not passages.radiators:
            raise InputError(msg("There is nothing to map: no train runs on open track. Check the traffic."))
        log.info(
            msg(
                "Following {trains} along tracks that are joined end to end.",
                trains=count(len(passages.passages), "train"),
            )
        )
        return model_of(run, inputs, passages), Loudest(passages.timetable, STEP)

    return make_map(run, prepare)
