"""The comparisons of scripts/validate."""
