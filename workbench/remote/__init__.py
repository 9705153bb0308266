"""FDSN services and pinned files: all that uses the network."""
