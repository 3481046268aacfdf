"""The thesis's comparison of methods, rerun on seeded random cases beside a proven optimum."""
