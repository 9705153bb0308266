"""A rupture whose numbers can be worked out by hand."""

import numpy as np
from obspy import UTCDateTime

from workbench.earth.crust import Crust
from workbench.earth.ray import Medium
from workbench.results.origin import Origin
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory
from workbench.source.event import Event
from workbench.source.fault import FaultGrid
from workbench.source.tensor import NodalPlane

MEDIUM = Medium(10, 5, 4e3)


def line_rupture(history=None, event=None, speed_km_s=2.0):
    """One metre of slip on 40 cells of 1 km, which run north from the hypocentre."""
    event = event or Event(UTCDateTime(2012, 1, 1), 0, 0, 600, "Izu")
    grid = FaultGrid(NodalPlane(0, 90, 0), 1.0, np.arange(40) + 0.5, np.zeros(1))
    return Rupture(
        origin=Origin(event, True),
        segments=(Segment.of(grid),),
        offsets_ned_km=grid.offsets_ned_km,
        mechanisms_deg=np.tile([0.0, 90, 0], (40, 1)),
        rigidities_pa=np.full(40, MEDIUM.rigidity_pa),
        slip_m=np.ones(40),
        rupture_times_s=grid.distances_km / speed_km_s,
        history=history or SlipHistory.single(40, 0.5),
        rupture_velocity_km_s=speed_km_s,
        crust=Crust("uniform", (0.0,), (MEDIUM,)),
    )
