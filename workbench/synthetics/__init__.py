"""Replicas, the errors of their stations, and the lessons' presets."""
