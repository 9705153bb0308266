"""Drawings of any result, in one look.

`page`, `nodal_planes` and `comparison` make a whole figure. Every other function takes what is to
be drawn and an Axes, by default pyplot's current one, and returns the Axes. Synthetic data say so.
A result that lacks the part raises `InputError`.

`page`, `slip_map`, `source_map`, `slip`, `fits`, `moment_rate`, `search`, `beachball`, `rays` and
`stations` serve every method, and results from `workbench.load_result` too. The others need a
result that is in memory.

>>> from matplotlib.figure import Figure
>>> from workbench import load_case
>>> ax = beachball(load_case("tonga-1996").event.tensor, Figure().add_subplot())
"""

from workbench.draw.common import beachball, fits, moment_rate, rays, search, slip, stations
from workbench.draw.maps import slip_map, source_map
from workbench.draw.pages import comparison, nodal_planes, page
from workbench.draw.particular import (
    confidence,
    cross_validation,
    delays,
    directions,
    excitation,
    l_curve,
    process_time,
    pulses,
    record_section,
    regression,
    rupture_scan,
    slab_section,
    slip_profile,
    spectra,
)

__all__ = [
    "beachball",
    "comparison",
    "confidence",
    "cross_validation",
    "delays",
    "directions",
    "excitation",
    "fits",
    "l_curve",
    "moment_rate",
    "nodal_planes",
    "page",
    "process_time",
    "pulses",
    "rays",
    "record_section",
    "regression",
    "rupture_scan",
    "search",
    "slab_section",
    "slip",
    "slip_map",
    "slip_profile",
    "source_map",
    "spectra",
    "stations",
]
