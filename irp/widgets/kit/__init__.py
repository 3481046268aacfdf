"""What every lesson is built from: the panel, its controls and the exercises, with their JavaScript."""
