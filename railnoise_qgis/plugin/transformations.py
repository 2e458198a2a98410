"""The datum transformations that the user has chosen in QGIS, for the engine."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProjUtils, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument, QDomElement


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as the engine's PROJ reads it."""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def project_of(context: QgsProcessingContext) -> dict[str, Any]:
    """The project's share of the engine's `Georeferencing`."""
    document = QDomDocument()
    root = document.createElement("project")
    context.transformContext().writeXml(root, QgsReadWriteContext())  # its list has only codes, which own CRSs lack
    nodes, operations = root.elementsByTagName("srcDest"), []
    for element in (nodes.at(k).toElement() for k in range(nodes.count())):
        source, target = (_read_crs(element.firstChildElement(tag)) for tag in ("src", "dest"))
        if element.attribute("coordinateOp") and source.isValid() and target.isValid():
            operations.append([crs_text(source), crs_text(target), element.attribute("coordinateOp")])
    shown = context.project().crs() if context.project() else QgsCoordinateReferenceSystem()
    return {
        "operations": operations,
        "project_crs": crs_text(shown) if shown.isValid() else None,
        "grid_folders": QgsProjUtils.searchPaths(),
    }


def _read_crs(element: QDomElement) -> QgsCoordinateReferenceSystem:
    crs = QgsCoordinateReferenceSystem()
    crs.readXml(element)
    return crs
