import ast
import configparser
import subprocess
import sys
import zipfile
from pathlib import Path

import railnoise_qgis

ROOT = Path(__file__).resolve().parent.parent


def test_the_zip_is_a_plugin():
    subprocess.run([sys.executable, ROOT / "scripts/package"], check=True)
    with zipfile.ZipFile(ROOT / "dist/railnoise_qgis.zip") as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("railnoise_qgis/metadata.txt").decode())
    assert {name.split("/")[0] for name in names} == {"railnoise_qgis"}
    needed = (
        "__init__.py",
        "LICENSE",
        "requirements.txt",
        "constraints.txt",
        "i18n/fr.mo",
        "deliverables/report.html",
        "docs/tutorial.html",
        "docs/images/viaduct.png",
        "resources/exposurereport.model3",
        "emission/data/appendix_g.toml",
        metadata["general"]["icon"],
    )
    assert {f"railnoise_qgis/{name}" for name in needed} <= set(names)
    assert not [name for name in names if "__pycache__" in name or "/tests/" in name]
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe")) or "/." in name]
    assert (ROOT / "dist/railnoise_qgis.zip").stat().st_size < 25e6
    requirements = (ROOT / "railnoise_qgis/requirements.txt").read_text().split()
    assert all(line.split(">")[0] in metadata["general"]["about"] for line in requirements)
    assert metadata["general"]["version"] == railnoise_qgis.__version__


def test_what_qgis_imports_is_python_3_9():
    package = ROOT / "railnoise_qgis"
    patterns = ("__init__.py", "methods/registry.py", "methods/**/spec.py", "declarations/*.py")
    for source in (
        source for pattern in (*patterns, "core/[!_]*.py", "plugin/**/[!_]*.py") for source in package.glob(pattern)
    ):
        tree = ast.parse(source.read_text("utf-8"), feature_version=(3, 9))
        assert ast.unparse(tree.body[1]) == "from __future__ import annotations", source
