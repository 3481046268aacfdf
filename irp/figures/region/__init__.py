"""The figures of lesson 3: the feasible region."""
