"""Inputs and results."""
