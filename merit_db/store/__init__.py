"""The database of optimal designs: its grid, schema, builder and lookup."""
