"""The catalogue as the panel offers it, and the dialog that composes a train of single vehicles."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from ..files import tr
from . import widgets
from .sources import open_layer


class Stock(NamedTuple):
    """A train or a vehicle: its length [m], and the level [dB] at 25 m of one an hour at a speed [km/h]."""

    title: str
    length: float
    speed: float
    level: float

    def describe(self) -> str:
        text = tr("{0} · {1} m · {2} dB at 25 m and {3} km/h")
        return text.format(self.title, f"{self.length:g}", f"{self.level:.0f}", f"{self.speed:g}")


def read_stock(source: str, kind: str) -> dict[str, Stock]:
    """The trains or the vehicles in the output of the job `catalogue`, by name."""
    layer = open_layer(source, "")
    return {
        own["name"]: Stock(own["title"], own["length"], own["speed"], own["level_25m"] or 0.0)
        for own in layer.getFeatures()
        if own["kind"] == kind
    }


class Composer(QDialog):
    """A name, a speed, and vehicles in their order."""

    def __init__(self, parent: QWidget, vehicles: Mapping[str, Stock], taken: Collection[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Compose a train"))
        self._vehicles, self._taken = vehicles, {name.casefold() for name in taken}
        self.name, self.speed, self.summary = QLineEdit(), QSpinBox(), widgets.Note()
        self.speed.setRange(1, 600)
        self.speed.setValue(100)
        self.members = widgets.table([tr("Vehicle"), tr("Number")])
        self.add_vehicle = widgets.button(tr("Add a vehicle"), self._add, "symbologyAdd")
        remove = widgets.button(tr("Remove"), self._remove, "symbologyRemove")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(tr("Cancel"))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.name.textChanged.connect(self._judge)
        form, column = widgets.form(), QVBoxLayout(self)
        form.addRow(tr("Name"), self.name)
        form.addRow(tr("Usual speed (km/h)"), self.speed)
        column.addLayout(form)
        column.addWidget(self.members)
        column.addLayout(widgets.row(self.add_vehicle, remove))
        column.addWidget(self.summary)
        column.addWidget(self.buttons)
        self.resize(640, 360)
        self._add()

    def train(self) -> tuple[str, dict[str, Any]]:
        """Its name, and its entry for a catalogue."""
        vehicles = [{name: number} for name, number in self._members()]
        return self.name.text().strip(), {"speed": self.speed.value(), "vehicles": vehicles}

    def _members(self) -> list[tuple[str, int]]:
        cell = self.members.cellWidget
        return [(cell(k, 0).currentData(), cell(k, 1).value()) for k in range(self.members.rowCount())]

    def _add(self) -> None:
        choice, number, row = widgets.Choice(self._judge), QSpinBox(), self.members.rowCount()
        choice.fill(sorted((own.describe(), name) for name, own in self._vehicles.items()))
        number.setRange(1, 200)
        number.valueChanged.connect(self._judge)
        self.members.insertRow(row)
        self.members.setCellWidget(row, 0, choice)
        self.members.setCellWidget(row, 1, number)
        self._judge()

    def _remove(self) -> None:
        row = self.members.currentRow()
        self.members.removeRow(row if row >= 0 else self.members.rowCount() - 1)
        self._judge()

    def _judge(self, *_: Any) -> None:
        name, length = self.name.text().strip(), sum(self._vehicles[own].length * n for own, n in self._members())
        if is_taken := name.casefold() in self._taken:
            self.summary.say("error", tr("The catalogue already has this name."))
        else:
            self.summary.say("", tr("Length: about {0} m").format(f"{length:.0f}"))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(name and length) and not is_taken)
