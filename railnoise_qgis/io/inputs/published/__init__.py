"""The catalogues that others publish, read from the user's own copy: NoiseModelling's JSON and the Commission's XML."""
