"""The best design. Proven bounds rule out most pairs of boundaries, and walks settle the rest.

- ``designs``: start here. The optimal design, the best at a fixed n, and recalibration.
- ``rate_rules``: the same for a rate rule.
- ``candidates``: the pairs that are left for one set of arms.
- ``bounds``: the target, and the form that all bounds take.
- ``choice``: the best pair, given bounds. ``pair_figures`` does its walks.

With equal arms and no looks:

- ``windows`` and ``narrowing``: the boundaries worth screening at each n.
- ``endpoint_terms`` and ``screen``: close bounds from both sides, for ``screened_choice``.

With looks, dropout or unequal arms:

- ``own_counts``, ``end_dose`` and ``end_dose_bounds``: looser bounds from one side, for
  ``end_dose_choice``.
"""
