"""What is made from levels: isophones and pictures."""
