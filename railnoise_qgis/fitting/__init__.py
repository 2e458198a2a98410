"""From measurements beside the track to the parameters of a model."""
