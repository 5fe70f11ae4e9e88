"""What a team asks: the inputs, and the true rates that they stand for."""
