"""The version of RailNoise. metadata.txt repeats it."""

__version__ = "0.1.0"
