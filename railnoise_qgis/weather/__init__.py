"""From weather records to the conditions that the methods take."""
