"""Arms and their order."""
