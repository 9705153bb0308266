"""Regions of constant mechanism, made by cutting the fault again and again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.source.tensor import MomentTensor, NodalPlane

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Cut:
    """The part of region ``parent`` that lies beyond a line, or beyond a ring about the hypocentre.

    A line is square to ``normal_ned``; None means a ring. Distances are divided by the rupture
    velocity, so that a cut keeps its place in the seismograms at any speed and on either plane.
    """

    parent: int
    normal_ned: tuple[float, ...] | None
    at_s: float

    def distances_s(self, offsets_s: Array) -> Array:
        """Each point's distance in the sense of this cut."""
        if self.normal_ned is None:
            return np.linalg.norm(offsets_s, axis=1)
        return offsets_s @ np.array(self.normal_ned)


@dataclass(frozen=True)
class Regions:
    """A mechanism for each region. Cut number k makes region k + 1."""

    mechanisms: tuple[NodalPlane, ...]
    cuts: tuple[Cut, ...] = ()

    def labels(self, offsets_s: Array) -> NDArray[np.intp]:
        """The region of each point, from its offset divided by the rupture velocity."""
        labels = np.zeros(len(offsets_s), np.intp)
        for number, cut in enumerate(self.cuts, start=1):
            labels[(labels == cut.parent) & (cut.distances_s(offsets_s) > cut.at_s)] = number
        return labels

    @property
    def tensors(self) -> Array:
        """Each region's double couple of unit moment, a row each."""
        return np.array([MomentTensor.from_plane(each).ned_nm for each in self.mechanisms])

    def turned(self, fault: NodalPlane, turns_deg: Sequence[float]) -> Array:
        """`tensors` with the rake turned on the plane nearer the fault's: (turns, regions, 6)."""
        planes = [nearest_plane(each, fault) for each in self.mechanisms]
        return np.array(
            [
                Regions(tuple(replace(p, rake=p.rake + turn) for p in planes)).tensors
                for turn in turns_deg
            ]
        )

    def split(self, cut: Cut) -> Regions:
        """With one more region, which starts with its parent's mechanism."""
        return Regions((*self.mechanisms, self.mechanisms[cut.parent]), (*self.cuts, cut))

    def changed(self, region: int, mechanism: NodalPlane) -> Regions:
        """With another mechanism in one region."""
        mechanisms = (*self.mechanisms[:region], mechanism, *self.mechanisms[region + 1 :])
        return replace(self, mechanisms=mechanisms)


def nearest_plane(mechanism: NodalPlane, fault: NodalPlane) -> NodalPlane:
    """Of a mechanism's two nodal planes, the one more nearly parallel to a fault."""
    return max(mechanism, mechanism.auxiliary(), key=lambda plane: abs(plane.normal @ fault.normal))
