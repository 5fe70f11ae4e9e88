"""The exact error rates of a given design. Each module builds on those before it.

- ``tables``: the joint distribution of an arm's toxicities and responses, and sums of such.
- ``endings``: the stopping counts at looks, and a table for each way in which an arm can end.
- ``walk``: the general walk, which gives the chance of every set of verdicts.
- ``trial``: a trial's arms under a hypothesis, and its figures from the general walk.
- ``equal_arms_walk``: the same figures faster, for equal arms, no looks and both endpoints pooled.
- ``characteristics``: the global figures, the worst case, and all about one scenario.
"""
