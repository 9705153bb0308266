"""Body-wave source pulses: from records to checked moment rate functions, for every method."""
