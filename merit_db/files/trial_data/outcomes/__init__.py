"""Toxicity and response.

``codes`` says what one cell means, and ``coding`` which of a column's values are events, unless
``named_values`` has the user's own list. ``rivals`` chooses among columns that could be the
outcome, and ``per_patient`` gives each patient one result.
"""
