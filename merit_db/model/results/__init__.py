"""What the library answers."""
