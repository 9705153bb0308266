"""Results in the formats that other programs read. Each writer returns text or bytes."""
