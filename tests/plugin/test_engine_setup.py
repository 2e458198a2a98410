import os
import sys

import processing
import pytest
from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException

from railnoise_qgis.plugin import environment, settings
from railnoise_qgis.plugin.process import Cancelled, child_environment, run_child

WHAT_TO_CLICK = "open RailNoise > Get started > Set up the engine, and click Run"


@pytest.fixture
def new_profile(monkeypatch, tmp_path):
    monkeypatch.delenv("RAILNOISE_PYTHON")
    monkeypatch.setattr(settings, "private_environment", lambda: tmp_path / "my prôfile" / "engine")


def test_without_an_engine_an_algorithm_says_what_to_click(new_profile):
    possible, message = QgsApplication.processingRegistry().algorithmById("railnoise:map").canExecute()
    assert not possible
    assert WHAT_TO_CLICK in message
    with pytest.raises(QgsProcessingException, match=WHAT_TO_CLICK):
        processing.run("railnoise:catalogue", {})


def test_setup_makes_an_engine_that_works(new_profile):
    """This installs the real packages with pip, as it does for a user."""
    python = processing.run("railnoise:setup", {})["PYTHON"]
    assert python == str(settings.engine_python())
    assert "intercity" in processing.run("railnoise:catalogue", {})["LISTING"]


def test_setup_explains_an_unfit_python(new_profile):
    with pytest.raises(QgsProcessingException, match=r"No usable Python was found; tried: /bin/false"):
        processing.run("railnoise:setup", {"BASE_PYTHON": "/bin/false"})


def test_an_environment_for_other_requirements_is_not_used(new_profile, monkeypatch, tmp_path):
    folder = settings.private_environment()
    environment.python_in(folder).parent.mkdir(parents=True)
    environment.python_in(folder).touch()
    environment.set_ready(folder, True)
    assert environment.is_ready(folder)
    (tmp_path / "newer.txt").write_text("numpy>=99")
    monkeypatch.setattr(environment, "REQUIREMENTS", tmp_path / "newer.txt")
    assert not environment.is_ready(folder)


def test_the_variable_wins_over_the_setting(monkeypatch):
    monkeypatch.setattr(ProcessingConfig.settings[settings.PYTHON], "value", sys.executable)
    assert str(settings.engine_python()) == os.environ["RAILNOISE_PYTHON"]
    monkeypatch.delenv("RAILNOISE_PYTHON")
    assert str(settings.engine_python()) == sys.executable


def test_a_python_without_the_packages_is_explained(monkeypatch):
    monkeypatch.setenv("RAILNOISE_PYTHON", sys.executable)
    with pytest.raises(QgsProcessingException, match=f"(?s)is incomplete.*{WHAT_TO_CLICK}"):
        processing.run("railnoise:catalogue", {})


def test_the_child_does_not_inherit_what_qgis_sets():
    variables = dict.fromkeys(
        ["PYTHONHOME", "PythonPath", "PROJ_LIB", "GDAL_DATA", "LD_LIBRARY_PATH", "PATH", "HTTPS_PROXY"], "x"
    )
    assert list(child_environment(variables)) == ["PATH", "HTTPS_PROXY"]


def test_cancel_kills_a_child_that_says_nothing_more():
    lines = []
    with pytest.raises(Cancelled):
        run_child(
            [sys.executable, "-uc", "import os, time; print(os.getpid()); time.sleep(600)"],
            lines.append,
            lambda: bool(lines),
        )
    with pytest.raises(ProcessLookupError):
        os.kill(int(lines[0]), 0)
