"""The figures of lesson 4: non-convexity."""
