"""Checks that this installation computes correctly."""
