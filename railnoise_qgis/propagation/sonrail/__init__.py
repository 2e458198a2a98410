"""Propagation after sonRAIL (Wunderli, Euronoise 2009).

That paper gives the structure and no equation, so the formulas here are stand-ins, and the results are not Empa's.
docs/methods/sonrail.md separates what is the paper's from what is ours.
"""

from ...emission import sonrail
from .. import journal
from ..method import Method
from . import path
from .tables import PARTS, prepare

__all__ = ["METHOD", "path"]

_TERMS = {"aatm": journal.AIR, "aground": journal.BOUNDARY, "afoliage": journal.DETOUR, "ameteo": journal.RETRO}
_TERMS |= {"areflection": journal.WALLS, "apattern": journal.TRAIN}

METHOD = Method("after sonRAIL", prepare, sonrail.MODEL, sonrail.BANDS, parts=PARTS, terms=_TERMS)
