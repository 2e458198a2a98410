"""Files in, validated; results out, atomically."""
