"""What QGIS runs for the tutorial's pictures: follow docs/tutorial.md on an OpenStreetMap extract of Geneva."""

from collections.abc import Callable
from pathlib import Path

from panel_driver import User, pause
from qgis.core import QgsPointXY, QgsProject, QgsRectangle, edit
from qgis.PyQt.QtWidgets import QApplication

STREET = QgsRectangle(276_690, 5_121_790, 276_970, 5_122_070)  # in Châtelaine, EPSG:32632
ACROSS_THE_LINE = QgsRectangle(276_830, 5_121_840, 276_860, 5_121_850)
WALL = (276_710, 5_122_040), (276_904, 5_121_784)
HALL = 276_720, 5_121_900
HOUSE = 276_806, 5_121_941
TRAINS = "regional_emu\t95\t60\t16\t8\nfreight_composite\t80\t4\t2\t6\n"


def tour(user: User, extract: str, work: Path, take: Callable[[str], None]) -> None:
    import processing  # which QGIS offers once it has started

    processing.runAndLoadResults("railnoise:osm", {"INPUT": extract, "OUTPUT": str(work / "geneva")})
    pause(1)
    [buildings] = QgsProject.instance().mapLayersByName("buildings")
    with edit(buildings):
        for hall in buildings.getFeatures(QgsRectangle.fromCenterAndSize(QgsPointXY(*HALL), 1, 1)):
            buildings.changeAttributeValue(hall.id(), buildings.fields().indexOf("use"), "other")
    user.answer(user.panel.new, work / "geneva" / "Chatelaine.toml")
    steps, canvas = user.steps, user.canvas
    user.wait_for_all()
    tracks = steps.study.sources.layer_of(steps.study.value("tracks"))
    canvas.setDestinationCrs(tracks.crs())
    canvas.setExtent(STREET.buffered(25))
    canvas.refresh()
    take("data")

    user.go("traffic")
    tracks.selectByRect(ACROSS_THE_LINE)
    user.wait_for_all()
    QApplication.clipboard().setText(TRAINS)
    user.click(steps.traffic.paste)
    pause(1)
    user.wait_for_all()
    take("traffic")
    tracks.removeSelection()

    user.click(user.go("settings").use_view)
    user.type(steps.settings.editors["cell_size"], "5")
    user.fill(steps.settings.limits, 0, 0, "60")
    user.click(user.go("variants").draw)
    user.click_map(*WALL, is_line=True)
    pause(1)
    user.wait_for_all()
    take("barrier")

    user.click(steps.runner.calculate)
    user.wait_for_all()
    user.click(steps.look.pick)
    user.click_map(HOUSE)
    user.wait_for_all()
    take("look")
