"""Bands, decibels, air absorption and indicators: what every method shares."""
