"""Single values: how each is read, checked and written."""
