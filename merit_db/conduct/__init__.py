"""Running a trial under its protocol."""
