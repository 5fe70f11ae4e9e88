"""The stops that leave the fewest patients on a bad dose.

- ``tuned``: start here. It tries each n and each set of look times, and keeps the best so far.
- ``plans``: the ways of stopping at given look times, and an arm's chances under all at once.
- ``plan_bounds``: the plans and boundaries that own counts cannot rule out.
"""
