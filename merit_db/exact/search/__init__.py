"""The best design. Proven bounds rule out most pairs of boundaries, and walks settle the rest."""
