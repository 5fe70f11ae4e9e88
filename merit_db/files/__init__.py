"""The users' files."""
