"""Terrain in any of its forms, as one grid of elevations that is read by window."""
