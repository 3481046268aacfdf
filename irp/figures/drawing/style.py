"""One look everywhere: the same colour for the same thing, from Okabe and Ito's colour-blind-safe palette."""

STOCK = "#0072B2"
ENGINEERS = "#009E73"
EMERGENCY = "#D55E00"
INK = "#1b1f24"  # totals, chosen plans and text
PAPER = "#ffffff"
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
NOT_CONVEX = "#f3b6d3"
NEGATIVE = "#d5d9de"
CONTOUR = "#f4f7fa"
CENTRAL_PATH = "#7fe0bf"

COST_TERMS = {"engineers": ENGINEERS, "stock": STOCK, "emergencies": EMERGENCY}  # as in `model.CostTerms`

# Curves for three numbers of engineers are shades of their green, told apart by dashes too.
TEAMS = (("#004d38", "-"), (ENGINEERS, "--"), ("#4fbf9c", ":"))

# Colour maps run from dark at low values to light at high ones.
COST_MAP = "Blues_r"
WAIT_MAP = "YlGnBu_r"
BARRIER_MAP = "bone"

# What a dark theme shows in place of the colours that would glare or vanish there. Maps stay light.
DARK = {
    light.lower(): dark
    for light, dark in {
        INK: "#eceff3",
        PAPER: "#111111",
        MUTED: "#9aa4ae",
        GRID: "#2b3036",
        STOCK: "#56B4E9",
        LIMIT: "#e0a94a",
        FEASIBLE: "#16354a",
        TOO_SLOW: "#9a742c",
        UNSTABLE: "#69717a",
        NEWTON: "#ff6fae",
        NOT_CONVEX: "#7a2f55",
        NEGATIVE: "#3c4249",
        TEAMS[0][0]: "#b8f0dc",
    }.items()
}

# In points.
EDGE_WIDTH = 0.6
TEXT_SIZE = 11
SMALL_SIZE = 10
