"""Small made-up slip models, as ruptures and as other programs write them."""

import numpy as np
from obspy import UTCDateTime

from workbench.results.origin import Origin
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

EVENT = Event(UTCDateTime(2020, 3, 4, 5, 6, 7.25), -20.0, 179.99, 60.0, "Made up")
THRUST = NodalPlane(30, 40, 90)

FSP = """\
% ---- FINITE-SOURCE RUPTURE MODEL ----
% Event : Somewhere  03/04/2020  [Doe et al. (2021)]
% Loc  : LAT = 0.0  LON = 180.0  DEP = 6.0
% Size : LEN = 6.0 km  WID = 4.0 km  Mw = 6.2  Mo = 2.52e+18 Nm
% Mech : STRK = 90.0  DIP = 90.0  RAKE = 10.0  Htop = 4.0 km
% Rupt : HypX = 3.0 km  HypZ = 2.0 km  avTr = 999.0 s  avVr = 999.0 km/s
% Invs : Nx = 3  Nz = 2
% Invs : Dx = 2.0 km  Dz = 2.0 km
% Invs : Ntw = 2  Nsg = 1
% Invs : LEN = 2.0 s  SHF = 1.0 s
% SVF  : triang  (type of slip-velocity function used)
% Nsbfs = 6 subfaults
% Coordinates are given for top-center of each subfault or segment: |'|
% LAT LON X==EW Y==NS Z SLIP TRUP TW1 rakeTW1 TW2 rakeTW2
0.0 179.982 -2.0 0.0 4.0 1.0 1.0 1.0 0.0 0.0 0.0
0.0 180.000 0.0 0.0 4.0 2.0 0.5 2.0 0.0 0.0 0.0
0.0 -179.982 2.0 0.0 4.0 3.0 1.0 3.0 0.0 0.0 0.0
0.0 179.982 -2.0 0.0 6.0 4.0 1.0 0.0 0.0 4.0 0.0
0.0 180.000 0.0 0.0 6.0 5.0 0.5 3.0 0.0 4.0 90.0
0.0 -179.982 2.0 0.0 6.0 6.0 1.0 6.0 0.0 0.0 0.0
"""

SRF = """\
1.0
PLANE 1
10.0 0.0 2 1 4.0 2.0
90.0 90.0 4.0 -1.0 1.0
POINTS 2
9.991 0.0 5.0 90.0 90.0 4.0e10 0.0 0.5
0.0 100.0 3 0.0 0 0.0 0
0.0 200.0 0.0
10.009 0.0 5.0 90.0 90.0 4.0e10 1.0 1.0
0.0 300.0 3 400.0 4 0.0 0
0.0 300.0 0.0
0.0 0.0 400.0 0.0
"""

SCARDEC = """\
2020 03 04 05 06 09.25 -20.000 179.990
60. 4.0E+18 6.335 30 40 90 210 50 90
-1.0 0.0
0.0 0.0
1.0 1.0E+18
2.0 2.0E+18
3.0 1.0E+18
4.0 0.0
"""


def patch(cell_km=2.0, centre_km=0.0, plane=THRUST, event=EVENT, shift_km=(0, 0, 0), half_km=20):
    """Gaussian slip with a deviation of 4 km, on a square. All cells slip at once, for 4 s."""
    axis_km = np.arange(-half_km + cell_km / 2, half_km, cell_km)
    along_km, down_km = (each.ravel() for each in np.meshgrid(axis_km, axis_km))
    offsets_km = np.outer(along_km, plane.along_strike) + np.outer(down_km, plane.down_dip)
    offsets_km += shift_km
    segment = Segment(
        plane=plane,
        along_strike_km=axis_km + plane.along_strike @ shift_km,
        down_dip_km=axis_km + plane.down_dip @ shift_km,
        cell_length_km=cell_km,
        cell_width_km=cell_km,
    )
    return Rupture(
        origin=Origin(event, True),
        segments=(segment,),
        offsets_ned_km=offsets_km,
        mechanisms_deg=np.tile([plane.strike, plane.dip, plane.rake], (segment.size, 1)) * 1.0,
        rigidities_pa=np.full(segment.size, 5e10),
        slip_m=np.exp(-((along_km - centre_km) ** 2 + down_km**2) / 32),
        rupture_times_s=np.zeros(segment.size),
        history=SlipHistory.single(segment.size, 4.0, 0.5),
        rupture_velocity_km_s=3.0,
    )


def joined(*parts, history=None):
    """The segments of some ruptures as one, whose front spreads at 3 km/s."""
    offsets_km = np.concatenate([each.offsets_ned_km for each in parts])
    return Rupture(
        origin=parts[0].origin,
        segments=tuple(each.segments[0] for each in parts),
        offsets_ned_km=offsets_km,
        mechanisms_deg=np.concatenate([each.mechanisms_deg for each in parts]),
        rigidities_pa=np.concatenate([each.rigidities_pa for each in parts]),
        slip_m=np.concatenate([each.slip_m for each in parts]),
        rupture_times_s=np.linalg.norm(offsets_km, axis=1) / 3,
        history=history or SlipHistory.single(len(offsets_km), 4.0, 0.5),
        rupture_velocity_km_s=3.0,
    )
