"""The database of designs, and Table 2 of Yang et al. (2024) with its exact error rates."""
