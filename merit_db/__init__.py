"""Exact MERIT designs for randomized dose-optimization trials."""
