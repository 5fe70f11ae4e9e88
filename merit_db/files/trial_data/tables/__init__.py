"""From a file's rows to one table."""
