"""The figures of lesson 6: many parts."""
