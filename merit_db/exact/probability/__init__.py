"""The exact error rates of a given design. Each module builds on those before it.

- ``tables``: the joint distribution of an arm's toxicities and responses; ``stacks``, many at once.
- ``stopping_counts``: the counts at which an arm stops at each look.
- ``endings``: a table for each way in which an arm can end.
- ``walk``: the general walk, which gives the chance of every outcome. Its parts are ``verdicts``,
  ``half_walk`` and ``junction``.
- ``trial``: a trial's arms under a hypothesis, and its figures from the general walk.
- ``equal_arms_walk``: the same figures faster, for equal arms, no looks and both endpoints pooled.
- ``characteristics``: the global figures, the worst case, and all about one scenario.
"""
