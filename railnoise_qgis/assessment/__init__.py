"""What is made from levels: isophones, exposure, barrier designs, explanations and pictures."""
