"""The Run the trial tab.

tab              counts in, verdicts out
counts_table     typing and pasting counts
import_dialog    reading them from files, with the choices in import_form
"""
