"""Planning a trial."""
