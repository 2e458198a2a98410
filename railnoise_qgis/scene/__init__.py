"""Terrain, obstacles, ground and sources as flat arrays with a spatial index."""
