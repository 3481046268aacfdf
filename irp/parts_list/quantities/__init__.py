"""Stage 4: from the table's columns to each part's numbers, in one unit of time."""
