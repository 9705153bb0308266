"""From records to windows: select, correct, cut, screen, pick, deconvolve."""
