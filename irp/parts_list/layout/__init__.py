"""Stage 3: where the table lies in the grid, and what each of its rows and columns is."""
