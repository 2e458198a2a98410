"""Propagation methods, one package each: a profile goes in, and band energies come out."""

import importlib

from ..methods import TRAITS, module_of
from .method import Method

METHODS: dict[str, Method] = {name: importlib.import_module(f"{__name__}.{module_of(name)}").METHOD for name in TRAITS}
