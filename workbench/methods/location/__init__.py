"""Where a rupture ended, and its aftershocks around it (McGuire, Wiens, Shore & Bevis 1997)."""

from workbench.methods.location.decomposition import relocate
from workbench.methods.location.durations import pick_durations
from workbench.methods.location.plane import Plane, fit_plane
from workbench.methods.location.relocation import Relocation
from workbench.methods.location.rupture_end import RuptureEnd, end_of_rupture
from workbench.methods.location.settings import Settings
from workbench.methods.location.synthetic import synthetic_sequence

__all__ = [
    "Plane",
    "Relocation",
    "RuptureEnd",
    "Settings",
    "end_of_rupture",
    "fit_plane",
    "pick_durations",
    "relocate",
    "synthetic_sequence",
]
