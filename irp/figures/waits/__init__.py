"""The figures of lesson 2: waiting times."""
