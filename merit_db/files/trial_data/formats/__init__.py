"""Each file format, reduced to rows of text."""
