"""The figures of lesson 7: simulation."""
