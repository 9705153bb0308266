"""Figures and tables of a relocation and of the end of a rupture."""

import numpy as np

from workbench.methods.location import Plane, Relocation, RuptureEnd
from workbench.methods.location.plane import WELL_LOCATED_KM
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic
from workbench.plots.location_view import ClusterView, presets
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.results.table import Table


def views(
    relocation: Relocation, plane: Plane | None = None, largest_km: float = WELL_LOCATED_KM
) -> Picture:
    """The cluster along strike, face-on and in map view, which alone has the background events.

    Parameters
    ----------
    relocation
        From `location.relocate`.
    plane
        The plane through the aftershocks, from `location.fit_plane`.
    largest_km
        Events with a longer semi-axis, in km, are left out.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(11, 4.5), layout="constrained")
    for ax, (name, angles) in zip(figure.subplots(1, 3), presets(plane).items(), strict=True):
        view = ClusterView(ax, relocation, plane, largest_km)
        view.show(*angles, without=["background"] if plane and name != "map" else [])
        ax.set_title(name, fontsize=NORMAL)
        if relocation.synthetic:
            mark_synthetic(ax)
    view.legend(figure)
    return figure


def durations(end: RuptureEnd) -> Picture:
    """Durations against the slowness toward the end; one end point puts them on a line.

    Parameters
    ----------
    end
        From `location.end_of_rupture`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(6, 3.8), layout="constrained")
    ax, length_km = figure.subplots(), end.ellipsoid.distance_km
    toward = end.slowness_ned_s_km @ end.offset_ned_km / (length_km or 1)
    shear = np.array([id.rpartition(".")[2][0] in "Ss" for id in end.used])
    rising = end.slowness_ned_s_km[:, 2] < 0
    for wave, marker, of_wave in (("P", "o", ~shear), ("S", "s", shear)):
        for way, colour, of_way in (("down", "#0072b2", ~rising), ("up", "#d55e00", rising)):
            if (chosen := of_wave & of_way).any():
                label = f"leaves {way} as {wave}"
                ax.plot(toward[chosen], end.durations_s[chosen], marker, c=colour, label=label)
    span = np.array([toward.min(), toward.max()])
    label = f"{length_km:.3g} km toward {end.ellipsoid.azimuth_deg:.0f}°, at {end.time_s:.3g} s"
    ax.plot(span, end.time_s - length_km * span, c="black", lw=1, label=label)
    ax.legend(fontsize=SMALL, frameon=False, loc="lower left")
    if not end.unilateral:
        ax.set_title("One end point is not established", fontsize=NORMAL)
    label_axes(ax, "slowness toward the end (s/km)", "duration (s)")
    if end.synthetic:
        mark_synthetic(ax)
    return figure


def end_table(end: RuptureEnd) -> Table:
    """Where and when the rupture ended, and the checks on that.

    Parameters
    ----------
    end
        From `location.end_of_rupture`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return end.table()


def event_table(
    relocation: Relocation, plane: Plane | None = None, *, background: bool = False
) -> Table:
    """Cluster vectors with their errors; under them the hypocentroid, the end and the plane.

    Parameters
    ----------
    relocation
        From `location.relocate`.
    plane
        The plane through the aftershocks, from `location.fit_plane`.
    background
        List the background events too.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return relocation.table(background=background, notes=[describe_plane(plane)] if plane else [])


def describe_plane(plane: Plane) -> str:
    """One sentence on a fitted plane."""
    return (
        f"Plane through {len(plane.used)} events: strike {plane.strike_deg:.0f} ± "
        f"{plane.strike_error_deg:.0f}°, dip {plane.dip_deg:.0f} ± {plane.dip_error_deg:.0f}° "
        f"(95%); the farthest is {np.abs(plane.distances_km).max():.1f} km from it."
    )
