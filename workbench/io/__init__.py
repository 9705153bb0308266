"""Readers, writers and typed tables, and the records that they hold."""
