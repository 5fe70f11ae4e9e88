"""The exact error rates of a given design. Each module builds on those before it."""
