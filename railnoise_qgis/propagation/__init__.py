"""Propagation methods, one package each: a profile goes in, and band energies come out."""

from . import cnossos, nmpb_fer, sonrail, turbulence
from .method import Method

METHODS: dict[str, Method] = {
    "cnossos": cnossos.METHOD,
    "nmpb-fer": nmpb_fer.METHOD,
    "sonrail": sonrail.METHOD,
    "turbulence": turbulence.METHOD,
}
