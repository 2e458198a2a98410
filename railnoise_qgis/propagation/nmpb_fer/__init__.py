"""NMPB-FER: Defrance, Gabillet, Van Maercke, Dine and Gautier, Inter-Noise 2000. Equation numbers are the paper's.

CNOSSOS-EU descends from this method, and keeps its sum over the weather (1, 4 to 7), its homogeneous ground effect
(8 to 10) and its diffraction (11 to 15). So a path is added by the kernel of `cnossos`, with the terms of this package.
"""

from ...emission import nmpb
from ...jit.dispatch import implements
from ..cnossos.path import add_path
from ..method import Method, propagate
from . import body_barrier, ground
from .tables import NmpbTables, prepare

__all__ = ["METHOD", "body_barrier", "ground"]

implements(propagate, NmpbTables)(add_path)

METHOD = Method("NMPB-FER", prepare, nmpb.MODEL, nmpb.BANDS, spans={"laeq_6_22": (6, 22), "laeq_22_6": (22, 6)})
