"""Toxicity and response."""
