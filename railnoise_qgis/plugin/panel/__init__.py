"""The panel: a dock that leads through a study, over the Processing algorithms. It holds no acoustics."""
