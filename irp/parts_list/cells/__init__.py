"""Stage 2: what one cell says, as a number, a unit, a period or a header."""
