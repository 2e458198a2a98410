"""Inputs that serve many requests, between which only the barriers that are added change."""

import copy
from collections.abc import Sequence

from ..io.formats.layers import FieldMapping
from ..io.inputs.obstacles import Materials
from ..io.inputs.scene import Inputs
from ..scene.obstacles import Areas
from ..scene.sources import SourceGeometry
from ..scene.terrain import Bounds
from ..settings import InputSources


class KeptInputs(Inputs):
    """Each use is a `with` block of its own, after which no file is open. The options add no barriers."""

    def __init__(self, options: InputSources, mapping: FieldMapping) -> None:
        super().__init__(options, mapping)
        self._own_barriers, self._own_mapping = self._sources.get("barriers"), mapping
        self._last: tuple[list[Bounds], Areas, Materials] | None = None

    def add_barriers(self, sources: Sequence[str]) -> None:
        """From now on, add these layers to the barriers, in place of the last."""
        self.replace("barriers", self._own_barriers)
        self.mapping = {**self.mapping, "barriers": self._own_mapping.get("barriers", {})}
        if self._own_barriers is None:
            del self._sources["barriers"]
        if sources:
            self._added["barriers"] = tuple(sources)

    def _buildings(self, near: Sequence[Bounds], radiators: list[SourceGeometry], materials: Materials) -> Areas:
        """Those of the last boxes serve again. Their materials are the first that a scene gets."""
        if self._last is None or self._last[0] != list(near):
            self._last = list(near), super()._buildings(near, radiators, materials), copy.deepcopy(materials)
        _, solids, own = self._last
        materials.reflectances, materials.tilts = own.reflectances.copy(), own.tilts.copy()
        return Areas(solids.polygons.copy(), solids.regions.copy())
