"""Write a layout as a PDF of vectors and real text."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsLayoutExporter, QgsPrintLayout, QgsProcessingException

from ...core.partial import partial_folder
from ..files import tr
from ..process import Cancelled
from .framing import SCALES


def write_pdf(layout: QgsPrintLayout, path: Path, feedback: Any) -> None:
    """Write the page, or all those of its atlas. An earlier file stays unless the new one is whole."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = 300
    settings.forceVectorOutput = True
    settings.rasterizeWholeImage = False
    settings.appendGeoreference = False  # GDAL would rewrite the file, and an atlas has no single place
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.predefinedMapScales = [float(scale) for scale in SCALES]
    failure = tr("{0} cannot be written: {1}. If it is open in a program, close it, or else choose another file.")
    try:
        with partial_folder(path.parent) as folder:
            draft, exporter = folder / path.name, QgsLayoutExporter(layout)
            if layout.atlas().enabled():
                status, error = QgsLayoutExporter.exportToPdf(layout.atlas(), str(draft), settings, feedback)
            else:
                status, error = exporter.exportToPdf(str(draft), settings), ""
            if feedback.isCanceled():
                raise Cancelled
            if status != QgsLayoutExporter.ExportResult.Success:
                raise QgsProcessingException(failure.format(path, error or status))
            draft.replace(path)
    except OSError as cause:
        raise QgsProcessingException(failure.format(path, cause.strerror)) from cause
