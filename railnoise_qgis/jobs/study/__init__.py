"""The job `study`, and what the panel asks of a study."""
