"""What a client gets: the report and the workbook, both made of the same tables of a `Dossier`."""
