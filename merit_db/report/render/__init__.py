"""The media."""
