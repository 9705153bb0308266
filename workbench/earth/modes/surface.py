"""Fundamental Rayleigh and Love waves: dispersion, excitation and propagation.

A wave train is the sum over a branch of modes, with the Legendre functions replaced by their
travelling-wave limit. That holds a wavelength or more from the source and from its antipode.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.display import Brief
from workbench.earth.modes.branches import band_edge, fundamental_nodes, interpolated
from workbench.earth.modes.catalogue import Modes
from workbench.earth.modes.energy import Kind
from workbench.earth.modes.mesh import Integers
from workbench.earth.modes.model import Array, RadialModel
from workbench.earth.modes.radiation import ray_components
from workbench.errors import InputError

Wave = Literal["Rayleigh", "Love"]

_KINDS: dict[str, Kind] = {"Rayleigh": "spheroidal", "Love": "toroidal"}
_SHORTEST_S = 20.0
_TYPICAL_SPEED_M_S = 4500.0  # only to choose the band in which the search starts


@dataclass(frozen=True, eq=False)
class SurfaceWave(Brief):
    """One fundamental branch at chosen periods. ``order`` is the angular order l, not whole.

    Attributes
    ----------
    model
        The Earth model.
    wave
        "Rayleigh" or "Love".
    periods_s
        The periods, in s. The other arrays follow them.
    order
        The angular order.
    phase_velocity_km_s
        In km/s.
    group_velocity_km_s
        In km/s.
    q
        The quality factor.
    """

    model: RadialModel
    wave: Wave
    periods_s: Array
    order: Array
    phase_velocity_km_s: Array
    group_velocity_km_s: Array
    q: Array
    _modes: Modes = field(repr=False)
    _places: Integers = field(repr=False)  # of each period among the modes

    def excitation(self, depths_km: ArrayLike) -> dict[str, Array]:
        """The excitation functions "P", "Q" and for Rayleigh waves "S", as (depths, periods).

        They are those of Zhang & Kanamori (1988, eqs. 2-3), in m s per N m, with x north, y west,
        z up and φ anticlockwise from north. A depth in the sea counts as the sea floor.
        """
        terms = self._terms(depths_km)
        if self.wave == "Love":
            return {"P": terms[1], "Q": -terms[0]}
        return {"P": -terms[3], "Q": terms[2], "S": 2 * (terms[0] - terms[1])}

    def source_spectrum(
        self, depths_km: ArrayLike, azimuths_deg: ArrayLike
    ) -> NDArray[np.complex128]:
        """The source spectrum V of a step in moment, as (depths, azimuths, periods, 6).

        In m s per N m of each element nn, ee, dd, ne, nd, ed, for a wave that leaves at an azimuth
        clockwise from north. The tensor may have a trace.
        """
        components = ray_components(azimuths_deg)
        if self.wave == "Love":
            patterns = components[:, 4:] * np.array([1j, 1])[:, None]
        else:
            patterns = components[:, :4] * np.array([1, 1, 1j, 1])[:, None]
        return np.moveaxis(self._terms(depths_km), 0, -1)[:, None] @ patterns

    def propagation(
        self,
        path_deg: float,
        orbit: int,
        *,
        q: ArrayLike | None = None,
        phase_velocity_km_s: ArrayLike | None = None,
    ) -> NDArray[np.complex128]:
        """The factor from the source spectrum to the spectrum of train R``orbit`` or G``orbit``.

        That spectrum is ∫u exp(-iωt) dt with t from the origin time, on the vertical (up) or on
        ObsPy's transverse. ``path_deg`` is the whole distance travelled; even orbits leave the
        source at the station's azimuth + 180°. The factor holds the spreading, a quarter cycle for
        each polar passage, the delay and the attenuation. ``q`` and ``phase_velocity_km_s``, over
        periods, replace the model's.
        """
        if orbit < 1 or orbit != int(orbit) or not 180 * (orbit - 1) < path_deg < 180 * orbit:
            raise InputError(
                f"path of {path_deg:g}° on orbit {orbit}: orbit n, from 1, travels between "
                "180(n - 1) and 180n degrees"
            )
        quality = self._given("q", q, self.q)
        speed = self._given("phase_velocity_km_s", phase_velocity_km_s, self.phase_velocity_km_s)
        angle = np.radians(path_deg)
        reach = 2 * np.pi / self.periods_s * angle * self.model.radius_m / 1e3
        quarters = orbit - 0.5
        if self.wave == "Love":  # an even orbit arrives from behind, with its right on the left
            quarters += -1 if orbit % 2 else 1
        decay = reach / (2 * quality * self.group_velocity_km_s)
        phase = quarters * np.pi / 2 - reach / speed
        return np.exp(1j * phase - decay) / np.sqrt(abs(np.sin(angle)))

    def _given(self, name: str, given: ArrayLike | None, own: Array) -> Array:
        values = own if given is None else np.asarray(given, dtype=float)
        if values.shape not in ((), (1,), own.shape) or not (values > 0).all():
            raise InputError(f"{name}: needs one positive value, or one for each period")
        return values

    @cached_property
    def _scales(self) -> Array:
        """From the strain terms to their share of the source spectrum, as (terms, 1, periods)."""
        nu, omega = self.order + 0.5, 2 * np.pi / self.periods_s
        slope = 1e3 * self.group_velocity_km_s / self.model.radius_m
        sensed = self._modes.sensed(seismometer=True)[0, self._places]
        size = sensed * np.sqrt(2 * nu / np.pi) / (4 * omega**2 * slope)
        factors = [-(nu**2), nu**3] if self.wave == "Love" else [-(nu**0), -(nu**0), -nu, nu**2]
        return (size * np.array(factors))[:, None]

    def _terms(self, depths_km: ArrayLike) -> Array:
        return self._scales * self._modes.strains(depths_km)[..., self._places]


def surface_wave(model: RadialModel, wave: Wave, periods_s: ArrayLike) -> SurfaceWave:
    """The fundamental Rayleigh or Love wave at these periods, from 20 s up to that of l = 2.

    Only the stretch of the branch that holds the periods is computed.

    Parameters
    ----------
    model
        From `radial_model` or `oceanic_model`.
    wave
        "Rayleigh" or "Love".
    periods_s
        The periods, in s.

    Returns
    -------
    SurfaceWave
        Velocities in km/s, Q, and the excitation by a source.

    Examples
    --------
    >>> from workbench.earth.modes import radial_model
    >>> rayleigh = surface_wave(radial_model("prem"), "Rayleigh", [297.67])
    >>> print(rayleigh.order.round(2), rayleigh.group_velocity_km_s.round(3))
    [25.] [3.716]
    """
    if wave not in _KINDS:
        raise InputError(f"wave {wave!r}: must be 'Rayleigh' or 'Love'")
    periods = np.array(periods_s, dtype=float, ndmin=1)
    if periods.ndim != 1 or not len(periods) or not (periods >= _SHORTEST_S).all():
        raise InputError(f"periods_s: needs a list of periods of {_SHORTEST_S:g} s or more")
    kind, ranks = _KINDS[wave], np.argsort(-periods)
    left = 2 * np.pi / periods[ranks]
    index = 0
    while band_edge(index + 1) < left[0] * model.radius_m / _TYPICAL_SPEED_M_S:
        index += 1
    while (gravest := fundamental_nodes(model, kind, index).modes.omega[0]) > left[0]:
        if not index:
            raise InputError(
                f"period {periods.max():g} s: the longest {wave} wave of {model.name} has "
                f"{2 * np.pi / gravest:.0f} s"
            )
        index -= 1
    bands = []
    while len(left):
        nodes = fundamental_nodes(model, kind, index)
        inside = left <= nodes.modes.omega[-1]
        bands.append(interpolated(nodes, nodes.modes.omega, left[inside]))
        left, index = left[~inside], index + 1
    modes, places = Modes(model, kind, tuple(bands)), np.argsort(ranks)
    columns = modes.order, modes.phase_velocity_km_s, modes.group_velocity_km_s, modes.q
    order, phase, group, q = (column[places] for column in columns)
    return SurfaceWave(model, wave, periods, order, phase, group, q, modes, places)
