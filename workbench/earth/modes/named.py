"""Earth models by name, by file, or from the thickness of an oceanic lid."""

from dataclasses import replace
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path

from workbench.earth.modes import prem
from workbench.earth.modes.model import RadialModel
from workbench.earth.modes.reading import read_model
from workbench.errors import InputError

_IN_OBSPY = {
    **{name: f"{name}.nd" for name in ("1066a", "1066b", "ak135f_no_mud")},
    **{name: f"{name}.tvel" for name in ("ak135", "iasp91")},
    **{name: f"{name}.nd" for name in ("herrin", "jb", "pwdk", "sp6")},
}
_FITTED_WITHOUT_DISPERSION = ("1066a", "1066b")  # their speeds are those of the modes' periods

MODEL_NAMES = ("prem", "prem-no-ocean", *_IN_OBSPY)

_WATER_KM, _MOHO_KM = 5.0, 12.0
_LID_VP_KM_S, _LID_VS_KM_S = 8.2, 4.6  # PREM's horizontal speeds under the Moho, rounded


def radial_model(name_or_path: str | Path) -> RadialModel:
    """One of ``MODEL_NAMES``, or the model in a Mineos card, a ``.nd`` or a ``.tvel`` file.

    Parameters
    ----------
    name_or_path
        A name such as "prem" or "1066a", or a file.

    Returns
    -------
    RadialModel
        For `mode_set` and `surface_wave`.

    Examples
    --------
    >>> radial_model("prem").sea_floor_km
    3.0
    """
    if isinstance(name_or_path, str) and name_or_path.lower() in MODEL_NAMES:
        return _named(name_or_path.lower())
    return read_model(Path(name_or_path).expanduser(), f"Models: {', '.join(MODEL_NAMES)}")


@cache
def _named(name: str) -> RadialModel:
    if name not in _IN_OBSPY:
        return RadialModel(name, prem.prem_knots(ocean=name == "prem"))
    model = read_model(Path(str(resources.files("obspy"))) / "taup" / "data" / _IN_OBSPY[name])
    return replace(
        model, name=name, reference_period_s=float(name not in _FITTED_WITHOUT_DISPERSION)
    )


@lru_cache(maxsize=64)
def oceanic_model(lid_km: float, drop: float) -> RadialModel:
    """A model for teaching: an oceanic lid ``lid_km`` thick over a low-velocity zone.

    Under 5 km of water and 7 km of crust, the lid is isotropic with vp 8.2 and vs 4.6 km/s. Below
    it, down to 220 km, vs is lower by the fraction ``drop`` and vp by half of that. Density, Q and
    all that is deeper are PREM's. It is no published model. Zhang & Kanamori (1988, section 3.2)
    describe lids of 35 and 55 km with a drop of 0.07.

    Parameters
    ----------
    lid_km
        The lid's thickness, from 1 to 200 km.
    drop
        The fall in shear speed below the lid, as a fraction from 0 to 0.25.

    Returns
    -------
    RadialModel
        For `mode_set` and `surface_wave`.
    """
    if not 1 <= lid_km <= 200:
        raise InputError(f"lid_km {lid_km:g}: the lid must be 1 to 200 km thick")
    if not 0 <= drop <= 0.25:
        raise InputError(f"drop {drop:g}: the drop in speed must be a fraction from 0 to 0.25")
    moho_km, density = prem.RADIUS_KM - _MOHO_KM, prem.LID.density
    slow = (_LID_VP_KM_S * (1 - drop / 2),), (_LID_VS_KM_S * (1 - drop),)
    knots = prem.tabulated(
        *prem.BELOW_220_KM,
        prem.Region(moho_km - lid_km, density, *slow, prem.LOW_VELOCITY_ZONE.shear_q),
        prem.Region(moho_km, density, (_LID_VP_KM_S,), (_LID_VS_KM_S,), prem.LID.shear_q),
        prem.LOWER_CRUST._replace(top_km=prem.RADIUS_KM - _WATER_KM),
        prem.OCEAN,
    )
    return RadialModel(f"oceanic, lid {lid_km:g} km, drop {100 * drop:g}%", knots)
