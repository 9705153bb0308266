"""Records with less in them."""

from dataclasses import replace


def withheld(records, magnitude):
    """With a hypocentre and a rough size, and nothing from a catalogue of tensors."""
    gone = dict.fromkeys(("tensor", "planes", "centroid", "centroid_shift_s", "half_duration_s"))
    return replace(records, event=replace(records.event, magnitude=magnitude, **gone))


def at_stations(records, kept):
    return replace(records, channels=tuple(c for c in records.channels if c.station in kept))
