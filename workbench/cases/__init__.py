"""One earthquake with its records: manifests, `Case`, settings and published values."""
