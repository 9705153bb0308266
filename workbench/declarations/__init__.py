"""What a method declares about itself, so that nothing else needs to know it by name."""
