"""Running any method, and writing, loading and comparing its result. No method is named here."""
