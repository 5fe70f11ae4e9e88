"""Exact probabilities and the search. Numerics only: nothing here reads or writes files.

- ``probability``: the error rates of a given design.
- ``search``: the best design. It uses ``probability``, which never uses it.

Both import only ``model`` and ``support`` besides. docs/method.md gives the mathematics.
"""
