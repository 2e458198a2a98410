"""The plugin's tests run in real QGIS, with the engine in the project's .venv."""

import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ENGINE = ROOT / ".venv/bin/python"

if importlib.util.find_spec("qgis") is None or importlib.util.find_spec("pytest_qgis") is None:
    if os.environ.get("CI"):
        raise pytest.UsageError("QGIS or pytest-qgis is missing, and in CI the plugin's tests may not be skipped")
    pytest.skip("QGIS or pytest-qgis is missing; scripts/test installs them", allow_module_level=True)


def pytest_collect_file():
    """Make `processing` importable. Its folder is known once pytest-qgis has started QGIS."""
    from qgis.core import QgsApplication

    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing, qgis_iface):
    from qgis.core import Qgis, QgsLayerTreeModel, QgsProject
    from qgis.gui import QgsLayerTreeView

    import railnoise_qgis

    if Qgis.QGIS_VERSION_INT >= 34400:  # which takes no mock for this view when it loads results
        view = QgsLayerTreeView()  # It owns its model, since it crashes Qt if it outlives it.
        view.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), view))
        qgis_iface.layerTreeView = lambda: view
    loaded = railnoise_qgis.classFactory(None)
    loaded.initGui()
    yield loaded
    loaded.unload()
    # A layer that outlives QGIS crashes Python as it exits, and tracebacks keep the tests' layers alive.
    QgsProject.instance().clear()
    gc.collect()


@pytest.fixture(autouse=True)
def engine(monkeypatch, qgis_new_project):
    monkeypatch.setenv("RAILNOISE_PYTHON", str(ENGINE))


@pytest.fixture(scope="session")
def town(plugin, tmp_path_factory):
    """The sample's layers, as parameters of `map` and `levels`."""
    import processing

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAILNOISE_PYTHON", str(ENGINE))
        outputs = processing.run("railnoise:sample", {"OUTPUT": str(tmp_path_factory.mktemp("the tôwn"))})
    return {key: outputs[key] for key in ("TRACKS", "TRAFFIC", "BUILDINGS", "BARRIERS", "GROUND", "DEM", "RECEIVERS")}


@pytest.fixture
def feedback():
    from qgis.core import QgsProcessingFeedback

    class Recorder(QgsProcessingFeedback):
        def __init__(self):
            super().__init__()
            self.texts, self.warnings = [], []

        def setProgressText(self, text):
            self.texts.append(text)

        def pushWarning(self, text):
            self.warnings.append(text)

    return Recorder()
