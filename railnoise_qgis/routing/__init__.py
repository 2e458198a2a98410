"""Ways over a network of tracks, and the speeds of trains along them."""
