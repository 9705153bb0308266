"""Body-wave Green's functions: rays summed in the frequency domain.

Spectra follow ``numpy.fft``: a delay τ multiplies a spectrum by exp(-2πi f τ).
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.earth.ray import Ray
from workbench.errors import InputError
from workbench.source.tensor import MomentTensor

REFERENCE_FREQUENCY_HZ = 1.0
"""The frequency at which an Earth model's speeds, and so a ray's time, hold."""


def attenuation(frequencies_hz: ArrayLike, t_star_s: float) -> NDArray[np.complex128]:
    """The causal constant-Q operator exp(-π |f| t* + 2i f t* ln(|f| / 1 Hz)) (Futterman 1962).

    The gain at 0 Hz is one, so a pulse keeps its area. Periods above 1 s arrive after the ray's
    time, by (t*/π) ln(period / 1 s).

    >>> np.abs(attenuation([0.0, 1.0], 1.0)).round(4).tolist()
    [1.0, 0.0432]
    """
    if not 0 <= t_star_s < math.inf:
        raise InputError(f"t* of {t_star_s} s: must be finite and not negative")
    frequencies = np.asarray(frequencies_hz, float)
    size = np.abs(frequencies)
    logarithm = np.log(np.where(size > 0, size / REFERENCE_FREQUENCY_HZ, 1.0))
    return np.exp(t_star_s * (2j * frequencies * logarithm - np.pi * size))


def path_spectrum(
    ray: Ray, frequencies_hz: NDArray[np.floating], reference_time_s: float, t_star_scale: float
) -> NDArray[np.complex128]:
    """A ray's delay and attenuation, as in ``greens_spectra``, without its excitation."""
    delay = np.exp(-2j * np.pi * frequencies_hz * (ray.time_s - reference_time_s))
    return delay * attenuation(frequencies_hz, ray.t_star_s * t_star_scale)


def greens_spectra(
    rays: Iterable[Ray],
    frequencies_hz: ArrayLike,
    reference_time_s: float,
    t_star_scale: float = 1.0,
) -> NDArray[np.complex128]:
    """The sum of rays for each tensor element: shape (6, frequencies), in m s / (N m).

    Each ray is attenuated by its own t* times ``t_star_scale``, and delayed by its time less
    ``reference_time_s``. With ``rate`` the samples of a moment rate of unit area, in 1/s,
    ``np.fft.irfft(tensor.ned_nm @ spectra * np.fft.rfft(rate))`` is displacement in metres.
    A delay longer than the transform wraps around.

    Parameters
    ----------
    rays
        From an Earth model's ``rays``, for one station and component.
    frequencies_hz
        In Hz, such as those of ``np.fft.rfftfreq``.
    reference_time_s
        The time after the origin that becomes zero, in s.
    t_star_scale
        A factor on each ray's attenuation t*; 0 for none.

    Returns
    -------
    numpy.ndarray
        Complex, with a row for each of nn, ee, dd, ne, nd, ed, in m s / (N m).
    """
    frequencies = np.atleast_1d(np.asarray(frequencies_hz, float))
    spectra = np.zeros((6, frequencies.size), complex)
    for ray in rays:
        excitation = _excitation(ray)[:, None]
        path = path_spectrum(ray, frequencies, reference_time_s, t_star_scale)
        spectra += (excitation.real + 1j * np.sign(frequencies) * excitation.imag) * path
    return spectra


def radiation_coefficient(ray: Ray, tensor: MomentTensor) -> float:
    """How strongly a source radiates along a ray: from -1 to 1 for a double couple, 0 on a node.

    The size is |excitation · tensor| / (moment × peak_excitation). The sign is that of the pulse
    at the station (up on Z), so it includes the reflections on the way. An isotropic part larger
    than the scalar moment takes the moment's place, so that an explosion gives 1.

    A ray whose phase is shifted by more than 45° (PP, SS, wide-angle reflections) has a two-sided
    pulse. Its sign is that of the imaginary part, which is the sign of the first lobe.
    """
    amplitude = complex(_excitation(ray) @ tensor.ned_nm)
    if amplitude == 0:
        return 0.0
    moment_nm = max(tensor.moment_nm, abs(sum(tensor.ned_nm[:3])) / 3)
    size = abs(amplitude) / (moment_nm * ray.peak_excitation)
    return math.copysign(size, max(amplitude.real, amplitude.imag, key=abs))


def _excitation(ray: Ray) -> NDArray[np.complex128]:
    if ray.excitation is None:
        raise InputError(f"phase {ray.phase}: ray theory gives it no amplitude on this component")
    return ray.excitation
