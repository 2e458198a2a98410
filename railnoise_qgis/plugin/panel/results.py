"""The results in the layer tree: a group for each variant, of which one is visible."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QObject

from ...core import legend
from ...declarations.study import BASE, KEYS
from .. import loading, styling
from ..files import tr
from .canvas import remove_layers
from .model import OpenStudy, stamp
from .sources import OURS, open_layer

VARIANT, FILE, SHOWS, MADE_OF = (f"railnoise/{name}" for name in ("variant", "file", "shows", "made_of"))
PALETTE, SOURCE = "railnoise/palette", "railnoise/source"
# From the top down, with each one's style. The scene comes between the points and the opaque maps.
POINTS = {"changes.gpkg": "changes", "facades.gpkg": "points", "buildings.gpkg": "points"}
SCENE = ("barriers", "tracks", "buildings")
MAPS = {"difference.tif": "difference", "isophones.gpkg": "isophones", "levels.tif": "raster"}
VIEWS = {
    "levels": ("facades.gpkg", "levels.tif"),
    "isophones": ("facades.gpkg", "isophones.gpkg"),
    "buildings": ("buildings.gpkg",),
    "change": ("changes.gpkg", "difference.tif"),
}


def _labels() -> dict[str, str]:
    return {
        "changes.gpkg": tr("Change at facades"),
        "facades.gpkg": tr("Facades"),
        "buildings.gpkg": tr("Loudest facade"),
        "difference.tif": tr("Change"),
        "isophones.gpkg": tr("Isophones"),
        "levels.tif": tr("Noise map"),
    }


def _subgroups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [node for node in parent.children() if isinstance(node, QgsLayerTreeGroup)]


def _remove(group: QgsLayerTreeGroup) -> None:
    remove_layers(group.findLayerIds())
    group.parent().removeChildNode(group)


def _follow_file(layer: QgsMapLayer | None) -> None:
    """Have a second view of an input show the edits that were saved in the first."""
    if layer is None or not (source := layer.customProperty(SOURCE)) or layer.isEditable():
        return
    if layer.customProperty(MADE_OF) != (now := repr(stamp(source))):
        layer.setCustomProperty(MADE_OF, now)
        layer.reload()
        layer.triggerRepaint()


class ResultLayers(QObject):
    """Keeps the groups true to the files, and to the variant, the indicator and the `view` that are chosen."""

    def __init__(self, study: OpenStudy) -> None:
        super().__init__()
        self._study, self.view = study, "levels"
        self._held: Collection[str] = ()
        self._is_updating = False
        if (top := self._top()) is not None:
            self.view = top.customProperty(SHOWS) if top.customProperty(SHOWS) in VIEWS else "levels"
        for signal in (study.changed, study.states_changed):
            signal.connect(self.update)
        QgsProject.instance().layerTreeRoot().visibilityChanged.connect(self._follow_tree)

    def close(self) -> None:
        QgsProject.instance().layerTreeRoot().visibilityChanged.disconnect(self._follow_tree)

    def hold(self, variants: Collection[str]) -> None:
        """Keep the results of just these variants out of the project, since Windows cannot replace an open file."""
        self._held = variants
        self.restore()

    def restore(self) -> None:
        """Update, and bring back the results that the user has removed from the project."""
        for variant in self._study.document.variants():
            if (group := self.group(variant)) is not None:
                there = {own.layer().customProperty(FILE) for own in group.findLayers() if own.layer() is not None}
                if self.files(variant).keys() - there:
                    group.removeCustomProperty(MADE_OF)
        self.update()

    def files(self, variant: str) -> dict[str, Path]:
        """A variant's results that can be shown. Those that are no longer calculated would pass for current."""
        document = self._study.document

        def has_facades(name: str) -> bool:
            has_buildings = any(document.sources(name, role) for role in ("buildings", "city_model", "scene"))
            return has_buildings and "facades" in document.wanted()

        names = [own for own in POINTS if has_facades(variant) and (own != "changes.gpkg" or has_facades(BASE))]
        names += MAPS if "map" in document.wanted() else ()
        paths = [document.results / variant / name for name in names]
        return {path.name: path for path in paths if variant not in self._held and path.is_file()}

    def group(self, variant: str) -> QgsLayerTreeGroup | None:
        top = self._top()
        groups = [] if top is None else _subgroups(top)
        return next((own for own in groups if own.customProperty(VARIANT) == variant), None)

    def visible(self) -> list[QgsMapLayer]:
        """The layers that the map shows, from the top down, less the inputs that lie under their second views."""
        nodes = QgsProject.instance().layerTreeRoot().findLayers()
        layers = [
            own.layer() for own in nodes if own.isVisible() and own.layer() is not None and own.layer().isSpatial()
        ]
        originals = [self._study.sources.layer_of(own.customProperty(SOURCE)) for own in layers]
        return [own for number, own in enumerate(layers) if own not in originals[:number]]

    def update(self) -> None:
        if self._is_updating:
            return
        self._is_updating = True
        try:
            self._update()
        finally:
            self._is_updating = False

    def _top(self) -> QgsLayerTreeGroup | None:
        """That of any study, since a project has one."""
        groups = _subgroups(QgsProject.instance().layerTreeRoot())
        return next((own for own in groups if own.customProperty(OURS) == "results"), None)

    def _update(self) -> None:
        document, top = self._study.document, self._top()
        variants = document.variants()
        if len(variants) == 1 and not self.files(BASE) and not self._held:
            if top is not None and all(own.customProperty(OURS) for own in top.findLayers()):
                _remove(top)
            return
        if top is None:
            top = QgsProject.instance().layerTreeRoot().insertGroup(0, "")
            top.setCustomProperty(OURS, "results")
        top.setName(tr("Results: {0}").format(document.title))
        top.setCustomProperty(SHOWS, self.view)
        for group in _subgroups(top):
            if group.customProperty(VARIANT) not in (*variants, None):
                _remove(group)
        for number, variant in enumerate(variants):
            if (group := self.group(variant)) is None:
                group = top.insertGroup(min(number, len(top.children())), "")
                group.setCustomProperty(VARIANT, variant)
            self._fill(group, variant)
            self._present(group, variant)

    def _fill(self, group: QgsLayerTreeGroup, variant: str) -> None:
        """Load the layers anew if their files are others than before."""
        document, files = self._study.document, self.files(variant)
        scene = [(role, source) for role in SCENE for source in document.sources(variant, role)]
        if not files:  # without a map the project's own layers are in sight
            scene = [(role, own) for role, own in scene if own != document.value(BASE, role)]
        stamps = [(name, stamp(path)[:2]) for name, path in files.items()]
        clones = [stamp(source) for _, source in scene if self._copied(source) is not None]
        made_of = repr([stamps, document.path.name, scene, clones])
        if group.customProperty(MADE_OF) == made_of and (group.children() or not (files or scene)):
            for node in group.findLayers():
                _follow_file(node.layer())
            return
        group.setCustomProperty(MADE_OF, made_of)
        project = QgsProject.instance()
        remove_layers([own.layerId() for own in group.findLayers() if own.customProperty(OURS)])
        above, below = ([self._result(files[name]) for name in names if name in files] for names in (POINTS, MAPS))
        for layer in (*above, *(self._input(*own) for own in scene), *below):
            if layer.isValid():
                layer.setCustomProperty(OURS, "result")
                node = group.addLayer(project.addMapLayer(layer, False))
                node.setCustomProperty(OURS, "result")
                node.setExpanded(False)

    def _result(self, path: Path) -> QgsMapLayer:
        is_raster = path.suffix == ".tif"
        layer = open_layer(f"{path}|layername=isophones" if path.stem == "isophones" else str(path), "", is_raster)
        layer.setCustomProperty(FILE, path.name)
        return layer

    def _copied(self, source: str) -> QgsMapLayer | None:
        """The project's layer, if a source is a copy of one."""
        return self._study.sources.layer_of(source) if self._study.is_copy(source) else None

    def _input(self, role: str, source: str) -> QgsMapLayer:
        """A second view of an input. That of a copy is of its layer, which leaves the copy free to be replaced."""
        original, label = self._copied(source), tr(KEYS[role].label)
        layer = open_layer(source, label) if original is None else original.clone()
        layer.setName(label)
        layer.setCustomProperty(SOURCE, source)
        layer.setCustomProperty(MADE_OF, repr(stamp(source)))
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        if layer.isValid() and (role != "barriers" or int(layer.geometryType()) == 1):
            styling.style_input(layer, role)
        return layer

    def _present(self, group: QgsLayerTreeGroup, variant: str) -> None:
        study, files = self._study, self.files(variant)
        label, state = study.document.label(variant), study.states.get(variant)
        if state or not files or not group.name().startswith(label):  # a mark stays while the state is not known
            group.setName(tr("{0} (out of date)").format(label) if files and state in ("stale", "faulty") else label)
        group.setItemVisibilityChecked(variant == study.variant)
        group.setExpanded(variant == study.variant)
        view = VIEWS[self.view] if files.keys() & set(VIEWS[self.view]) else VIEWS["levels"]
        for node in group.findLayers():
            layer = node.layer()
            if layer is None or not (name := layer.customProperty(FILE)):
                continue
            style, known = {**POINTS, **MAPS}[name], styling.indicators_of(layer) if name in MAPS else []
            indicator = study.indicator if study.indicator in known or not known else known[0]
            palette = study.palettes.get(variant)
            if layer.customProperty(SHOWS) != indicator or (palette and layer.customProperty(PALETTE) != repr(palette)):
                styling.apply(layer, style, indicator, palette)
                layer.setCustomProperty(PALETTE, repr(palette))
                layer.setCustomProperty(SHOWS, indicator)
                layer.setCustomProperty(loading.STYLE, style)
            layer.setName(f"{_labels()[name]} {legend.title(indicator)} \N{EN DASH} {label}")
            if node.customProperty(SHOWS) != f"{self.view} {indicator}":  # the user's own ticks stay until then
                node.setCustomProperty(SHOWS, f"{self.view} {indicator}")
                node.setItemVisibilityChecked(name in view and indicator == study.indicator)
                node.setExpanded(name != view[-1])  # the view of the tree follows only a change
                node.setExpanded(name == view[-1])

    def _follow_tree(self, node: Any) -> None:
        """Ticking a variant's group chooses that variant."""
        is_ticked = not self._is_updating and node.itemVisibilityChecked()
        if is_ticked and (variant := node.customProperty(VARIANT)) in self._study.document.variants():
            self._study.show(variant)
