"""The truth of the replica of tonga-1994: two mechanisms, and the middle of its far edge."""

from workbench.source.tensor import NodalPlane

FIRST, LAST = NodalPlane(25, 66, -120), NodalPlane(355, 85, -125)
FAR_EDGE_NED_KM = 39 * FIRST.along_strike - 6 * FIRST.down_dip
