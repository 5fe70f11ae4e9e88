"""Tables with one row of counts for each dose.

``counting`` takes the steps in turn. ``count_cells`` reads cells such as "8 (18.2%)" and tells
counts from percentages, and ``denominators`` settles the number of patients.
"""
