"""The living depot: on the start page, and in lessons 1, 2 and 7."""
