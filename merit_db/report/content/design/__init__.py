"""A design and its figures, in words, tables and charts."""
