"""Files that list patients."""
