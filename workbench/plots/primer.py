"""Three pictures for a first course: moment tensors, radiation patterns and directivity."""

import numpy as np
from matplotlib.figure import Figure

from workbench.errors import InputError
from workbench.plots.figure import Picture
from workbench.plots.style import NORMAL, PLANE_COLOURS, label_axes
from workbench.plots.tensor_diagrams import plot_beachball
from workbench.source.fault import apparent_delay_s
from workbench.source.tensor import MomentTensor, NodalPlane

_LENGTH_KM, _RISE_TIME_S = 40.0, 1.5
_SPEEDS_KM_S = {"P": 10.0, "S": 5.5}
_STATIONS = {"ahead": (1.0, "-"), "to the side": (0.0, "--"), "behind": (-1.0, ":")}


def tensors(**named: MomentTensor | NodalPlane) -> Figure:
    """Each source's beachball, above its tensor in units of its moment.

    Parameters
    ----------
    **named
        Tensors or nodal planes. Each keyword becomes a title.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(2.5 * len(named), 3.1))
    axes = figure.subplots(1, len(named), squeeze=False, gridspec_kw={"bottom": 0.25})[0]
    for ax, (name, source) in zip(axes, named.items(), strict=True):
        tensor = MomentTensor.from_plane(source) if isinstance(source, NodalPlane) else source
        plot_beachball(ax, tensor, name.replace("_", " "))
        unit = (tensor.matrix / tensor.moment_nm).round(2) + 0.0
        rows = (
            axis + "".join(f"{value:6.2f}" for value in row)
            for axis, row in zip("NED", unit, strict=True)
        )
        ax.text(0, -1.2, "\n".join(rows), family="monospace", size=NORMAL, ha="center", va="top")
    return figure


def radiation(plane: NodalPlane) -> Figure:
    """Far-field P and SH amplitudes of a double couple along level rays, seen from above.

    Parameters
    ----------
    plane
        Strike, dip and rake.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    azimuth = np.radians(np.arange(361.0))
    ray = np.c_[np.cos(azimuth), np.sin(azimuth), 0 * azimuth]
    across = np.c_[-np.sin(azimuth), np.cos(azimuth), 0 * azimuth]
    traction = ray @ MomentTensor.from_plane(plane).matrix
    figure = Picture(figsize=(8.5, 3.6), layout="constrained")
    waves = {"P": (ray, "outward", "inward"), "SH": (across, "clockwise", "anticlockwise")}
    for place, (name, (motion, *senses)) in enumerate(waves.items(), start=1):
        ax = figure.add_subplot(
            1, 2, place, projection="polar", theta_offset=np.pi / 2, theta_direction=-1
        )
        amplitude = np.sum(traction * motion, axis=1)
        for sign, sense, fill in zip((1, -1), senses, ("0.6", "white"), strict=True):
            ax.fill(azimuth, (sign * amplitude).clip(0), fc=fill, ec="black", label=sense)
        strike = np.radians([plane.strike, 0, plane.strike + 180])
        ax.plot(strike, [1.05, 0, 1.05], color=PLANE_COLOURS[2], lw=2, label="strike")
        ax.set(ylim=(0, 1.05), yticks=[0.5, 1], yticklabels=[])
        ax.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
        ax.set_title(f"{name} from {plane}", size=NORMAL + 1)
        ax.legend(loc="upper left", bbox_to_anchor=(0.95, 1.05), fontsize=NORMAL, frameon=False)
    return figure


def directivity(rupture_velocity_km_s: float = 3.5) -> Figure:
    """The pulses of a 40 km line that breaks from one end, at a depth of about 600 km.

    Parameters
    ----------
    rupture_velocity_km_s
        From 0.5 to 20 km/s.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    if not 0.5 <= rupture_velocity_km_s <= 20:
        raise InputError(f"a rupture velocity of {rupture_velocity_km_s} km/s: give 0.5 to 20")
    along_km = np.linspace(0, _LENGTH_KM, 400)
    offsets_km, starts_s = np.outer(along_km, (1, 0, 0)), along_km / rupture_velocity_km_s
    spread_s = _LENGTH_KM / _SPEEDS_KM_S["S"]
    times_s = np.linspace(min(starts_s[-1] - spread_s, 0) - 1, starts_s[-1] + spread_s + 3, 600)
    figure = Picture(figsize=(9, 3), layout="constrained")
    figure.suptitle(
        f"Synthetic: {_LENGTH_KM:g} km of rupture at {rupture_velocity_km_s:g} km/s", size=10
    )
    for ax, (wave, speed) in zip(
        figure.subplots(1, 2, sharey=True), _SPEEDS_KM_S.items(), strict=True
    ):
        for name, (cosine, line) in _STATIONS.items():
            delays_s = apparent_delay_s(starts_s, offsets_km, [[cosine / speed, 0, 0]])
            phase = (times_s - delays_s) / _RISE_TIME_S
            rate = (2 - np.abs(4 * phase - 2)).clip(0).mean(axis=0) / _RISE_TIME_S
            ax.plot(times_s, rate, line, color=PLANE_COLOURS[1], label=name)
        ax.set_title(f"{wave} waves, {speed:g} km/s", size=NORMAL)
        label_axes(ax, "time after the hypocentre's arrival (s)", "moment rate ÷ moment (1/s)")
        ax.legend(fontsize=NORMAL, frameon=False)
    return figure
