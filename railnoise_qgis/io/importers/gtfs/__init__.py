"""Timetables in the General Transit Feed Specification (GTFS Schedule)."""
