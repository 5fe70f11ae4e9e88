"""The parts of a protocol's statistics section, with this design's numbers."""
