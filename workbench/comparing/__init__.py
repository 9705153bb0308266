"""Two models of one earthquake, ours or published, measured against each other."""
