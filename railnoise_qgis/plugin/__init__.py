"""The QGIS Processing provider. It needs only QGIS and the standard library, and runs the engine as a child process."""
