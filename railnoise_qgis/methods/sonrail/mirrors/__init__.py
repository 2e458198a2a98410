"""Single coherent reflections on walls, whether the mirror point lies on the wall or off it."""
