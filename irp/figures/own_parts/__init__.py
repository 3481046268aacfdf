"""The figures of lesson 8: your own parts."""
