"""Study files and trial data."""
