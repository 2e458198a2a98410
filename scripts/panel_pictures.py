"""What QGIS runs for scripts/panel-pictures: go through the panel, and take a picture of each step."""

import os
import sys
import traceback
from pathlib import Path
from typing import Any

import tutorial_pictures
from panel_driver import User, pause, wait
from qgis import utils
from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

WORK = Path(os.environ["PANEL_WORK"])
X, Y = 500_000, 5_000_000  # the sample town's corner


def take(name: str, widget: Any = None) -> None:
    utils.iface.messageBar().clearWidgets()
    pause(0.7)
    wait(lambda: not utils.iface.mapCanvas().isDrawing())
    (widget or utils.iface.mainWindow()).grab().save(str(WORK / "pictures" / f"panel-{name}.png"))


def open_panel() -> User:
    window, canvas = utils.iface.mainWindow(), utils.iface.mapCanvas()
    user = User(utils.plugins["railnoise_qgis"].launcher, canvas)
    for part in (*window.findChildren(QDockWidget), *window.findChildren(QToolBar)):
        part.setVisible(part.objectName() in ("Layers", "mPluginToolBar", "mMapNavToolBar"))
    window.setGeometry(0, 0, 1360, 820)
    utils.iface.messageBar().clearWidgets()
    user.open_panel()
    window.resizeDocks([window.findChild(QDockWidget, "Layers"), user.panel], [290, 440], Qt.Orientation.Horizontal)
    return user


def start() -> User:
    """Load the sample's layers by way of its study, and begin a new study of them."""
    user = open_panel()
    take("start")
    user.answer(user.panel.sample, WORK)
    user.wait_for_saving()
    user.wait_for_all()
    take("sample")
    buildings = user.steps.study.sources.layer_of(user.steps.study.value("buildings"))
    buildings.dataProvider().renameAttributes({buildings.fields().indexOf("height"): "HAUTEUR"})
    buildings.updateFields()
    traffic = WORK / "railnoise_sample" / "traffic.csv"
    traffic.write_text("".join(own for own in traffic.read_text().splitlines(True) if not own.startswith("branch")))
    utils.iface.addVectorLayer(str(traffic), "traffic", "ogr")
    user.answer(user.panel.menu.actions()[0], WORK / "Mill Lane.toml")
    user.wait_for_all()
    return user


def tour() -> None:
    user = start()
    steps, canvas = user.steps, user.canvas
    take("data")
    user.click(steps.data.confirm)
    user.go("traffic")
    steps.study.sources.layer_of(steps.study.value("tracks")).selectByExpression("track_id = 'up'")
    user.wait_for_all()
    take("traffic")
    user.click(steps.traffic.compose)
    take("composer", steps.traffic.composer)
    steps.traffic.composer.reject()
    steps.study.sources.layer_of(steps.study.value("tracks")).removeSelection()
    canvas.setExtent(QgsRectangle(X + 740, Y + 380, X + 1020, Y + 620))
    canvas.refresh()
    user.click(user.go("settings").use_view)
    user.type(steps.settings.editors["cell_size"], "5")
    user.choose(steps.settings.editors["accuracy"], "draft")
    user.fill(steps.settings.limits, 0, 0, "60")
    take("settings")
    for box in steps.settings.findChildren(type(steps.settings._own_box)):
        box.setCollapsed(False)
    take("settings-all", steps.settings)
    user.click(user.go("variants").draw)
    user.click_map((X + 780, Y + 498), (X + 880, Y + 505), (X + 980, Y + 511), is_line=True)
    pause(1)
    user.wait_for_all()
    take("variants")
    user.go("calculate")
    user.click(steps.runner.calculate)
    wait(lambda: steps.runner.progress.value() > 20 or not steps.runner.is_running)
    take("calculate")
    user.wait_for_all()
    user.click(steps.look.pick)
    houses = steps.study.sources.layer_of(steps.study.value("buildings"))
    near = houses.getFeatures(QgsRectangle(X + 830, Y + 440, X + 930, Y + 495))
    middle = max(near, key=lambda own: own["HAUTEUR"]).geometry().pointOnSurface().asPoint()
    user.click_map((middle.x(), middle.y()))
    user.wait_for_all()
    take("look")
    user.choose(steps.look.view, "change")
    user.click(steps.look.explain)
    user.wait_for_all()
    take("explain", steps.look.explanation)
    steps.look.explanation.close()
    user.go("deliver")
    take("deliver")
    utils.unloadPlugin("railnoise_qgis")
    pause(0.2)


def main() -> None:
    """End without the questions that QGIS would ask, and fail on a fault in any slot."""
    faults = []
    sys.excepthook = lambda *fault: faults.append(traceback.print_exception(*fault, file=sys.__stderr__))
    try:
        if extract := os.environ.get("PANEL_EXTRACT"):
            tutorial_pictures.tour(open_panel(), extract, WORK, take)
        else:
            tour()
    except Exception:
        sys.excepthook(*sys.exc_info())
    os._exit(len(faults))


QTimer.singleShot(500, main)
