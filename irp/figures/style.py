"""One look everywhere: the same colour for the same thing, from Okabe and Ito's colour-blind-safe palette."""

STOCK = "#0072B2"
ENGINEERS = "#009E73"
EMERGENCY = "#D55E00"
INK = "#1b1f24"  # totals, chosen plans and text
MUTED = "#66707a"
GRID = "#e6e9ed"
LIMIT = "#8a5a00"
FEASIBLE = "#d9ecf8"
TOO_SLOW = "#e6b04d"
UNSTABLE = "#8d959e"
FRAGMENT = "#CC79A7"
OPTIMUM = "#F0E442"
NEWTON = "#c4146c"
STEEPEST = "#E69F00"

# Teams are shades of the engineers' green, told apart by dashes too.
TEAMS = (("#004d38", "-"), (ENGINEERS, "--"), ("#4fbf9c", ":"))

# Colour maps run from dark at low values to light at high ones.
COST_MAP = "Blues_r"
WAIT_MAP = "YlGnBu_r"
BARRIER_MAP = "bone"

TEXT_SIZE = 11
SMALL_SIZE = 10
