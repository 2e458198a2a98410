"""From OpenStreetMap to the layers of a scene. Each feature's `assumed` names the fields that no tag gave."""
