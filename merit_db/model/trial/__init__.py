"""What a real trial adds to its design."""
