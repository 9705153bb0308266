"""The layers above the mantle at one place: ocean, sediments and crust."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.earth.ray import Medium
from workbench.errors import InputError

_SOFTEST_KM_S = 1.5  # of shear speed: stations are built on something firmer


@dataclass(frozen=True)
class Crust:
    """Uniform layers, each from its top down to the next. The last is a half-space.

    Attributes
    ----------
    name
        What results call it.
    tops_km
        Depths below the free surface, which at sea is sea level. The first is 0.
    media
        One for each top. The first may be water, with a shear speed of 0.

    Examples
    --------
    >>> PLAIN.medium(25).vp_km_s, PLAIN.floor_km
    (6.5, 0.0)
    """

    name: str
    tops_km: tuple[float, ...]
    media: tuple[Medium, ...]

    def __post_init__(self) -> None:
        if not self.tops_km or self.tops_km[0] or any(a >= b for a, b in pairwise(self.tops_km)):
            raise InputError(f"{self.name}: the layers' tops must start at 0 km, and go down")
        if not all(each.vs_km_s > 0 for each in self.media[1:] or self.media):
            raise InputError(f"{self.name}: only the top layer may be water, and rock must follow")

    @property
    def water(self) -> Medium | None:
        """The ocean, if there is one."""
        return None if self.media[0].vs_km_s else self.media[0]

    @property
    def floor_km(self) -> float:
        """The depth at which rock begins."""
        return self.tops_km[1] if self.water else 0.0

    def layer_of(self, depths_km: ArrayLike) -> NDArray[np.intp]:
        """Each depth's layer; on an interface the one below, and in the water the sea floor's."""
        return np.searchsorted(self.tops_km, np.maximum(depths_km, self.floor_km), "right") - 1

    def medium(self, depth_km: float) -> Medium:
        """The rock at a depth."""
        return self.media[int(self.layer_of(depth_km))]

    def rigidities_pa(self, depths_km: ArrayLike) -> NDArray[np.float64]:
        """The shear modulus at each depth."""
        return np.array([each.rigidity_pa for each in self.media])[self.layer_of(depths_km)]

    def under_station(self) -> Crust:
        """Without the water and the soft sediments at the top."""
        firm = (k for k, each in enumerate(self.media) if each.vs_km_s >= _SOFTEST_KM_S)
        first = next(firm, len(self.media) - 1)
        tops_km = tuple(top - self.tops_km[first] for top in self.tops_km[first:])
        return Crust(self.name, tops_km, self.media[first:])


_MANTLE = Medium(8.04, 4.48, 3320)
PLAIN = Crust(
    "a plain continental crust",
    (0.0, 20.0, 35.0),
    (Medium(5.8, 3.46, 2720), Medium(6.5, 3.85, 2920), _MANTLE),
)
"""That of ak135 (Kennett, Engdahl & Buland 1995)."""
MARGIN = Crust(
    "a thin crust under sediments",
    (0.0, 2.0, 12.0, 25.0),
    (Medium(4.0, 2.1, 2400), Medium(6.0, 3.5, 2720), Medium(6.8, 3.8, 2950), _MANTLE),
)
"""Round numbers for a continental margin: another crust to try, where no map gives one."""
