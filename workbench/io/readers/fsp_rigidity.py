"""The layers of an FSP file, and the rigidity of its cells."""

import math
import re

import numpy as np

from workbench.earth.crust import Crust
from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.readers.cell_grid import RIGIDITY_LIMITS_PA, Vector
from workbench.io.readers.fsp_layout import Header
from workbench.source.scaling import moment_from_magnitude

_USUAL_RIGIDITY_PA = 3e10
_SAME_MOMENT = 0.05
_LAYERS = re.compile(r"%\s*DEPTH\s+P.?VEL\s+S.?VEL\s+DENS", re.IGNORECASE)


def crust_of(header: Header) -> Crust | None:
    """The file's layers; None if it has none, or if they cannot be what their headings say."""
    start = next((k for k, line in enumerate(header.lines) if _LAYERS.match(line)), None)
    if start is None:
        return None
    layers: dict[float, Medium] = {}
    for line in header.lines[start + 1 :]:
        words = line.lstrip("%").split()
        if not words or words[0].startswith("["):
            continue
        try:
            top_km, vp_km_s, vs_km_s, density = (float(word) for word in words[:4])
        except ValueError:
            break
        density_kg_m3 = density if density > 100 else density * 1e3
        if not (0 <= vs_km_s < vp_km_s < 15 and 900 < density_kg_m3 < 6000):
            return None
        layers[max(top_km, 0.0)] = Medium(vp_km_s, vs_km_s, density_kg_m3)
    try:
        return Crust("the model's own layers", tuple(layers), tuple(layers.values()))
    except InputError:
        return None


def rigidities_of(
    header: Header, potencies_m3: Vector, moments_nm: Vector, layered_pa: Vector | None
) -> tuple[Vector, list[str]]:
    """Each cell's rigidity: from its moment, the layers, or the whole moment, in that order."""
    stated_nm = header.positive("Mo")
    if math.isnan(stated_nm) and header.positive("Mw") < 11:
        stated_nm = moment_from_magnitude(header.positive("Mw"))
    slipping, notes = potencies_m3 > 0, []
    if np.isfinite(moments_nm[slipping]).all() and moments_nm[slipping].any():
        usable = slipping & (moments_nm != 0)
        own_pa = np.abs(moments_nm[usable]) / potencies_m3[usable]
        elsewhere_pa = np.median(own_pa) if layered_pa is None else layered_pa
        rigidities_pa = np.zeros(potencies_m3.size) + elsewhere_pa
        rigidities_pa[usable] = own_pa
    elif layered_pa is not None:
        rigidities_pa = layered_pa
    elif stated_nm > 0:
        rigidities_pa = np.full(potencies_m3.size, stated_nm / potencies_m3.sum())
        notes.append(
            f"The file has no usable layers, so a rigidity of {rigidities_pa[0] / 1e9:.3g} GPa "
            "is taken, which gives its stated moment."
        )
    else:
        rigidities_pa = np.full(potencies_m3.size, _USUAL_RIGIDITY_PA)
        notes.append("The file has neither layers nor a moment, so the rigidity is set to 30 GPa.")
    moment_nm = rigidities_pa @ potencies_m3
    mean_pa = moment_nm / potencies_m3.sum()
    if not RIGIDITY_LIMITS_PA[0] < mean_pa < RIGIDITY_LIMITS_PA[1]:
        raise InputError(
            f"{header.where('Mo')}: the moment and the slip imply a rigidity of {mean_pa:.2g} Pa, "
            "which no rock has; moments must be in N m and slip in m"
        )
    if abs(moment_nm / stated_nm - 1) > _SAME_MOMENT:
        notes.append(
            f"The cells' moments add up to {moment_nm:.3g} N m, but the file's header gives "
            f"{stated_nm:.3g} N m."
        )
    return rigidities_pa, notes
