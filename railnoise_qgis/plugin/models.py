"""The models in `resources`, as algorithms of the provider."""

from __future__ import annotations

from typing import Any

from qgis.core import NULL, QgsProcessingModelAlgorithm
from qgis.PyQt.QtGui import QIcon

from ..declarations.shared import MODELS
from . import settings
from .files import RESOURCES, group_id, icon, tr


def model_names() -> list[str]:
    """The ids of the models, which are the names of their files."""
    return sorted(path.stem for path in RESOURCES.glob("*.model3"))


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model with a lasting id, in the user's language."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.fromFile(str(RESOURCES / f"{name}.model3"))
        for parameter in self.parameterDefinitions():
            parameter.setDescription(tr(parameter.description()))

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self._name)

    def name(self) -> str:
        return self._name

    def displayName(self) -> str:
        return tr(super().displayName())

    def group(self) -> str:
        return tr(MODELS)

    def groupId(self) -> str:
        return group_id(MODELS)

    def icon(self) -> QIcon:
        return icon(MODELS)

    def shortHelpString(self) -> str:
        where = tr("To change it, open {0} in the model designer, and save a copy.").format(
            RESOURCES / f"{self._name}.model3"
        )
        return f"{tr(self.helpContent()['ALG_DESC'])}\n{where}"

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Without a study, the layers must be given; and a comparison needs something that differs."""
        given = {key for key, value in parameters.items() if value not in (None, "", NULL)}
        needed = [] if "STUDY" in given else ["TRACKS", "TRAFFIC", "BUILDINGS"]
        needed += ["PLANNED"] if self.parameterDefinition("PLANNED") and "VARIANT" not in given else []
        if missing := [self.parameterDefinition(key).description() for key in needed if key not in given]:
            return False, tr("Give these, or a study with a variant: {0}.").format(", ".join(missing))
        verdict: tuple[bool, str] = super().checkParameterValues(parameters, context)
        return verdict

    def canExecute(self) -> tuple[bool, str]:
        missing = settings.what_is_missing()
        return not missing, missing
