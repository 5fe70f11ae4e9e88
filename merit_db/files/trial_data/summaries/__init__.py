"""Tables with one row of counts for each dose."""
