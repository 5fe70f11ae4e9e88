"""Running a trial under its protocol.

study        the design as fixed, its amendments and its analyses; amending, changes to the design
record       the kept analyses; keeping, a new one; record_notes, what they add to the next
under_study  an analysis with the kept stops, and any that are overruled
interim      the decision at a look; interim_notes, what is said beside it
decision     the final decision; decision_notes, what is said beside it
verdicts     pooling, and each dose against the boundaries
differences  the admissible doses against the lowest; ranking, in the order of their utility
stops        what an arm's counts prove about the looks that it has passed; closing, of higher doses
off_plan     when arms off plan are recalibrated, and have error rates
"""
