"""Dose labels, arms and their order."""
