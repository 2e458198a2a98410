"""Processing's own dialog, showing only the options of the chosen method."""

from __future__ import annotations

from typing import Any

from ..core.parameters import Job


def method_dialog(algorithm: Any, job: Job, parent: Any) -> Any:
    """The dialog for a job, or None for the usual one: if it has no method, or this QGIS builds its forms otherwise."""
    if not any(parameter.methods for parameter in job.parameters):
        return None
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog

        dialog = AlgorithmDialog(algorithm.create(), False, parent)
        wrappers = dialog.mainWidget().wrappers
        for key in ("METHOD", "STUDY"):
            wrappers[key].widgetValueHasChanged.connect(lambda *_: _follow_method(job, wrappers))
        _follow_method(job, wrappers)
    except (ImportError, AttributeError, KeyError, TypeError):
        return None
    return dialog


def _follow_method(job: Job, wrappers: dict[str, Any]) -> None:
    """With a study all are shown, since it may choose the method."""
    method, has_study = wrappers["METHOD"].parameterValue(), bool(wrappers["STUDY"].parameterValue())
    for parameter in job.parameters:
        if parameter.methods:
            wrapper = wrappers[parameter.key]
            for widget in filter(None, (wrapper.wrappedWidget(), wrapper.wrappedLabel())):
                widget.setHidden(method not in parameter.methods and not has_study)
