"""The figures of lesson 5: the barrier method."""
