"""Work the panel's widgets as a user does, for its tests and its screenshots."""

import time
from pathlib import Path
from unittest import mock

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QFileDialog

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def wait(condition, seconds=120):
    """Run the event loop until something holds."""
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the panel took too long"
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def pause(seconds):
    end = time.monotonic() + seconds
    wait(lambda: time.monotonic() > end)


class User:
    """Keeps a list of its `entries`: each click, choice, typed value, file name and drawn line is one."""

    def __init__(self, launcher, canvas):
        self.launcher, self.canvas, self.entries = launcher, canvas, []

    @property
    def panel(self):
        return self.launcher.panel

    @property
    def steps(self):
        return self.panel.steps

    def open_panel(self):
        self.entries.append("the toolbar's button")
        self.launcher.actions[0].trigger()

    def click(self, button):
        """A button or an entry of a menu."""
        wait(button.isVisible, 5)
        assert button.isEnabled()
        self.entries.append(button.text())
        (button.trigger if isinstance(button, QAction) else button.click)()

    def go(self, name):
        page = getattr(self.steps, name)
        self.click(self.steps.buttons[page])
        return page

    def choose(self, box, value):
        assert box.isEnabled()
        assert box.findData(value) >= 0
        self.entries.append(box.itemText(box.findData(value)))
        box.setCurrentIndex(box.findData(value))
        box.activated.emit(box.currentIndex())

    def type(self, editor, text):
        self.entries.append(text)
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def fill(self, grid, row, column, text):
        self.entries.append(text)
        grid.item(row, column).setText(text)

    def answer(self, button, path):
        """Click a button, and name a file or a folder in its dialog."""
        answers = dict.fromkeys(("getSaveFileName", "getOpenFileName"), lambda *_, **__: (str(path), ""))
        with mock.patch.multiple(QFileDialog, getExistingDirectory=lambda *_: str(path), **answers):
            self.click(button)
        self.entries.append(Path(path).name)

    def click_map(self, *points, is_line=False):
        self.entries.append("a line on the map" if is_line else "a point on the map")
        for point, button in [*((own, LEFT) for own in points), *[(points[-1], RIGHT)] * is_line]:
            pixel = self.canvas.getCoordinateTransform().transform(QgsPointXY(*point))
            place = QPoint(round(pixel.x()), round(pixel.y()))
            QTest.mouseClick(self.canvas.viewport(), button, Qt.KeyboardModifier.NoModifier, place)

    def wait_for_saving(self):
        wait(lambda: self.steps is not None and not self.steps.study.is_saving)

    def wait_for_all(self):
        wait(lambda: not self.panel.tasks.is_busy() and not (self.steps and self.steps.study.is_saving))
        pause(0.02)


def texts(grid):
    """The cells of a table that are shown."""
    columns = [own for own in range(grid.columnCount()) if not grid.isColumnHidden(own)]
    return [[grid.item(row, column).text() for column in columns] for row in range(grid.rowCount())]
