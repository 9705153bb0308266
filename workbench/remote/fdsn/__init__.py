"""Records and events from FDSN web services. ``docs/archives.md`` is the manual."""
