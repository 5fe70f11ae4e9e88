"""Running a trial under its protocol.

study        the design as fixed, and its amendments
interim      the decision at a look; interim_notes, what is said beside it
decision     the final decision; decision_notes, what is said beside it
verdicts     pooling, and each dose against the boundaries
stops        what an arm's counts prove about the looks that it has passed
off_plan     when arms off plan are recalibrated, and have error rates
"""
