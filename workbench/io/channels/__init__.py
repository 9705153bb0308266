"""From a folder's pieces and metadata to channels that are joined, sited and calibrated."""
