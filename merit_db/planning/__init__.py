"""Planning a trial.

finding       a design from the database, or else from live_search
error_rates   the global error rates of a given rule; evaluation, scenario by scenario
comparison    designs for several values of the inputs; exploring, across two of them
dossier       everything that an appendix reports
workload      the limit on computing with looks or dropout
"""
