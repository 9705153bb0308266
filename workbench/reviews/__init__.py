"""What each method will use of a case's records, and which methods they suit."""
