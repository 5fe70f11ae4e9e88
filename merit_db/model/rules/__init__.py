"""The rule that is applied at the end of a trial."""
