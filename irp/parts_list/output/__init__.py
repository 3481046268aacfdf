"""Stage 5: the plan as a file, and the reader's messages for a page."""
