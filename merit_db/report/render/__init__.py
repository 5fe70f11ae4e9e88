"""The media. They lay content out, and have no sentences of their own."""
