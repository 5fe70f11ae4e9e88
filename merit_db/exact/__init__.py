"""Exact probabilities and the search. Numerics only: nothing here reads or writes files."""
