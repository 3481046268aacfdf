"""How a figure is described and painted, apart from what any lesson draws.

A `Scene` holds plots, a plot holds marks, and a mark comes down to a few kinds of shape. `layout` places the
plots. Then `paper` paints the shapes with matplotlib, or `screen` packs them for the browser's painter.
"""
