"""From traffic to sound power: CNOSSOS-EU railway emission, with its coefficients as data files."""
