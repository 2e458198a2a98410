"""The script that the QGIS plugin starts in the engine's Python.

It loads the package from the folder that it lies in, whatever else is installed and whichever plugins lie beside it,
so that plugin and engine cannot differ in version.
"""

import importlib
import importlib.util
import sys
from pathlib import Path

if __name__ == "__main__":
    spec = importlib.util.spec_from_file_location("railnoise_qgis", Path(__file__).with_name("__init__.py"))
    if spec is None or spec.loader is None:
        sys.exit("The plugin's files are incomplete. Install it again.")
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    protocol = importlib.import_module("railnoise_qgis.protocol")
    sys.exit(protocol.serve_many() if "--stay" in sys.argv else protocol.serve())
