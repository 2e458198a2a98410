"""The buildings of 3D city models."""
