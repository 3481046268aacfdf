"""The figures of lesson 1: Erlang B."""
