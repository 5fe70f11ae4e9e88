"""The database of optimal designs."""
