"""A running trial's verdicts and record."""
