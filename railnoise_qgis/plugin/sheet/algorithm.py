"""The algorithm `sheet`, which writes a map sheet or an atlas as a PDF."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...core.messages import msg
from ...declarations.shared import ASSESS
from .. import styling
from ..files import group_id, icon, tr
from ..help import help_url
from ..process import Cancelled
from . import atlas
from .content import Content, Entry
from .framing import PAPERS, Paper, best_paper
from .levels import classes_of, classes_of_map, for_print, is_isophones, is_noise_map
from .metadata import facts_of
from .page import View, build_layout, crs_and_extent
from .pdf import write_pdf
from .study import SCENE, open_variant
from .tracing import traced
from .wording import LANGUAGES, Wording

AUTOMATIC = "auto"


class SheetAlgorithm(QgsProcessingAlgorithm):
    """Lays copies of the layers out in a project of its own, so that the user's stays as it is."""

    def createInstance(self) -> SheetAlgorithm:
        return SheetAlgorithm()

    def name(self) -> str:
        return "sheet"

    def displayName(self) -> str:
        return tr("Map sheet")

    def group(self) -> str:
        return tr(ASSESS)

    def groupId(self) -> str:
        return group_id(ASSESS)

    def icon(self) -> QIcon:
        return icon(ASSESS)

    def flags(self) -> Any:
        """A layout is made of graphics items, which belong to the main thread."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def helpUrl(self) -> str:
        return help_url(self.name())

    def shortHelpString(self) -> str:
        return tr(
            "Write a noise map as a vector PDF, with title, legend, scale, north arrow, method and date. Give "
            "isophones or a raster, or else a study, whose buildings, tracks and barriers are drawn too. With "
            "municipalities, the PDF has a sheet for each."
        )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        kinds, text = QgsProcessing.SourceType, QgsProcessingParameterString
        maps, polygons = [kinds.TypeVectorPolygon, kinds.TypeRaster], [kinds.TypeVectorPolygon]

        def choice(key: str, label: str, options: list[str]) -> Any:
            return QgsProcessingParameterEnum(key, label, options, defaultValue=options[0], usesStaticStrings=True)

        def layers(key: str, label: str) -> Any:
            return QgsProcessingParameterMultipleLayers(key, label, kinds.TypeMapLayer, optional=True)

        usual = [
            QgsProcessingParameterMapLayer("INPUT", tr("Isophones or level raster"), optional=True, types=maps),
            QgsProcessingParameterFile("STUDY", tr("Or else a study"), extension="toml", optional=True),
            text("VARIANT", tr("Variant of the study (by default the base)"), optional=True),
            QgsProcessingParameterBoolean("DIFFERENCE", tr("Show the variant's difference from the base"), False),
            text("INDICATOR", tr("Indicator, such as lden or lnight (by default the one shown)"), optional=True),
            layers("ABOVE", tr("Layers above the map, top first")),
            text("TITLE", tr("Title"), optional=True),
            text("SUBTITLE", tr("Subtitle"), optional=True),
            choice("PAPER", tr("Paper"), list(PAPERS)),
            choice("LANGUAGE", tr("Language of the sheet"), [AUTOMATIC, *LANGUAGES]),
            QgsProcessingParameterFeatureSource("AREA", tr("Municipalities, for an atlas"), polygons, optional=True),
            QgsProcessingParameterField("AREA_NAME_FIELD", tr("Their name field"), None, "AREA", optional=True),
        ]
        advanced = [
            layers("BELOW", tr("Layers beneath the map, top first")),
            choice("ORIENTATION", tr("Orientation"), [AUTOMATIC, "landscape", "portrait"]),
            QgsProcessingParameterNumber(
                "SCALE", tr("Scale, 1 to (by default the largest that fits)"), optional=True, minValue=0, maxValue=1e7
            ),
            QgsProcessingParameterExtent("EXTENT", tr("Extent (by default that of the map)"), optional=True),
            text("NOTE", tr("Note, such as the author or the source of the data"), multiLine=True, optional=True),
        ]
        for parameter in advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        for parameter in (*usual, *advanced):
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", tr("Map sheet"), "PDF (*.pdf)"))
        self.addOutput(QgsProcessingOutputNumber("SHEETS", tr("Number of sheets")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        path = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        if path.suffix.lower() != ".pdf":
            raise QgsProcessingException(tr("{0} does not end in .pdf. Choose another name.").format(path))
        try:
            sheets = self._write(path, parameters, context, feedback)
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. No sheet was written.")) from None
        return {"OUTPUT": str(path), "SHEETS": sheets}

    def _write(self, path: Path, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> int:
        project = QgsProject()
        project.setTransformContext(context.transformContext())
        content = self._content(parameters, context, feedback)
        crs, extent = crs_and_extent(content, project)
        if parameters.get("EXTENT"):
            if not (chosen := self.parameterAsExtent(parameters, "EXTENT", context, crs)).intersects(extent):
                raise QgsProcessingException(tr("The extent does not meet the noise map. Check its CRS, or give none."))
            extent = chosen
        view = View(
            Paper(), crs, extent, self.parameterAsDouble(parameters, "SCALE", context) if parameters.get("SCALE") else 0
        )
        coverage, extents = None, [extent]
        if source := self.parameterAsSource(parameters, "AREA", context):
            field = self.parameterAsString(parameters, "AREA_NAME_FIELD", context)
            outlines, coverage = atlas.municipalities(source, field, view, content.words, context, feedback)
            content = content._replace(entries=[Entry(outlines, outlines), *content.entries])
            extents = atlas.extents_of(coverage)
        elif parameters.get("AREA"):
            raise QgsProcessingException(self.invalidSourceError(parameters, "AREA"))
        name, turn = (self.parameterAsEnumString(parameters, key, context) for key in ("PAPER", "ORIENTATION"))
        view = view._replace(paper=best_paper(name, extents) if turn == AUTOMATIC else Paper(name, turn == "portrait"))
        _tell(content, view, extents, feedback)
        layout = build_layout(project, content, view)
        if coverage is not None:
            atlas.make_atlas(layout, content, view, coverage)
        write_pdf(layout, path, feedback)
        return len(extents)

    def _content(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> Content:
        study, name, indicator, title, subtitle, note = (
            self.parameterAsString(parameters, key, context).strip()
            for key in ("STUDY", "VARIANT", "INDICATOR", "TITLE", "SUBTITLE", "NOTE")
        )
        language = self.parameterAsEnumString(parameters, "LANGUAGE", context)
        words = Wording("" if language == AUTOMATIC else language)
        is_difference = self.parameterAsBool(parameters, "DIFFERENCE", context)
        if bool(study) == bool(parameters.get("INPUT")):
            raise QgsProcessingException(tr("Give either isophones or a raster (INPUT), or a study (STUDY)."))
        above, below = (
            [
                _own_copy(layer, context, words)
                for layer in self.parameterAsLayerList(parameters, key, context)
                if layer.isSpatial()
            ]
            for key in ("ABOVE", "BELOW")
        )
        if study:
            variant = open_variant(study, name, is_difference, words, feedback)
            given, records, above = variant.noise_map, [variant.levels], above + variant.scene
            title, subtitle = title or variant.title, subtitle or variant.subtitle
            stale = words(msg("Not all results of this variant are up to date."))
            note = "\n".join(filter(None, (stale * variant.is_stale, note)))
        elif name or is_difference:
            raise QgsProcessingException(
                tr("A variant and its difference belong to a study. Give that in place of the map.")
            )
        else:
            given, records = _own_copy(self.parameterAsLayer(parameters, "INPUT", context), context, words), []
        entries = [Entry(layer, layer, classes_of(layer, words)) for layer in (*above, *below)]
        entries.insert(len(above), _noise_map(given, indicator.lower(), words, feedback))
        return Content(entries, facts_of([given, *records, *above, *below]), words, title, subtitle, note)


def _own_copy(layer: QgsMapLayer | None, context: QgsProcessingContext, words: Wording) -> Any:
    """A layer of the project keeps its look. One that is given as a file gets its stored style, or that of its role."""
    if layer is None:
        return None
    copy = layer.clone()
    if context.project() is None or context.project().mapLayer(layer.id()) is None:
        is_styled = copy.loadDefaultStyle()[1]
        file, _, name = layer.source().partition("|layername=")
        role = (name.partition("|")[0] or Path(file).stem).lower()
        copy.setName(role if Path(file).is_file() else layer.name())
        if (
            isinstance(copy, QgsVectorLayer)
            and role in SCENE
            and int(copy.geometryType()) == (2 if role == "buildings" else 1)
        ):
            copy.setName(words(SCENE[role]))
            if not is_styled:
                styling.style_input(copy, role)
    return copy


def _noise_map(layer: QgsMapLayer | None, indicator: str, words: Wording, feedback: Any) -> Entry:
    if layer is None or not layer.isValid():
        raise QgsProcessingException(tr("The noise map cannot be opened. Check its path."))
    if not isinstance(layer, QgsRasterLayer) and not is_isophones(layer):
        message = tr("{0} lacks the fields 'indicator', 'lower' and 'upper'. Give isophones of RailNoise, or a raster.")
        raise QgsProcessingException(message.format(layer.name()))
    if not layer.crs().isValid() or layer.extent().isEmpty():
        message = tr("{0} is empty, or has no CRS. Give a map with levels, and assign its CRS.")
        raise QgsProcessingException(message.format(layer.name()))
    styled = for_print(layer, indicator)
    classes = classes_of_map(styled, words)
    if indicator and not is_noise_map(layer):  # another program's raster, whose band has no name of ours
        classes = classes._replace(indicator=indicator)
    elif not indicator:
        feedback.pushInfo(tr("No indicator is named; default: {0}.").format(classes.indicator or "-"))
    if isinstance(styled, QgsRasterLayer):
        return traced(styled, classes, words, feedback)
    return Entry(styled, styled, classes, True)


def _tell(content: Content, view: View, extents: list[Any], feedback: Any) -> None:
    """Log what was chosen for the user, and what the sheet will lack."""
    scales = sorted({round(view.scale or view.paper.round_scale(extent)) for extent in extents})
    turn = tr("portrait") if view.paper.is_portrait else tr("landscape")
    message = tr("The sheet is {0} in {1}, at {2}, in the language '{3}'.")
    feedback.pushInfo(
        message.format(view.paper.name, turn, ", ".join(f"1:{own}" for own in scales), content.words.language)
    )
    if 0 < view.scale < max(map(view.paper.scale_for, extents)):
        message = tr("At 1:{0}, the sheet cuts part of the map off. All of it fits at 1:{1}.")
        feedback.pushWarning(message.format(round(view.scale), max(map(view.paper.round_scale, extents))))
    if not content.facts.method:
        feedback.pushWarning(tr("The map does not record its method. Name that in the note."))
