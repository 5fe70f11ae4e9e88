"""Arms and their order.

``labels`` reads one dose label. ``choice`` picks the column that holds the arm, ``groups`` puts
each patient in one, with any unit or schedule from ``qualifiers``, and
``order`` sorts them from the lowest dose.
"""
