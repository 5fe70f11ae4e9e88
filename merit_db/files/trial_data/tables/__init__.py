"""Finding the table in a file."""
