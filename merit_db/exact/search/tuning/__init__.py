"""The stops that leave the fewest patients on a bad dose."""
