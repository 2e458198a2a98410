"""The jobs. Each is declared once in `declarations`, and carried out by the module of its name in this package."""
