"""The map sheet: a print layout, its PDF, and an atlas with a sheet for each municipality."""

from .designer import open_sheet

__all__ = ["open_sheet"]
