"""Figures and tables of a relocation and of the end of a rupture."""

import numpy as np

from workbench.methods.location import Plane, Relocation, RuptureEnd
from workbench.methods.location.ellipsoid import Ellipsoid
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
    km, s = _decimals(end.ellipsoid.semi_axes_km[-1]), _decimals(end.time_error_s)
    rows = [
        ("from the hypocentre", _bearing(end.ellipsoid)),
        ("north, east, down (km)", ", ".join(f"{part:.{km}f}" for part in end.offset_ned_km)),
        ("95% semi-axes (km)", _semi_axes(end.ellipsoid)),
        ("time (s)", f"{end.time_s:.{s}f} ± {end.time_error_s:.{s}f}"),
        ("durations", f"{len(end.used)} used, {len(end.dropped)} left out"),
        ("rms residual (s)", f"{np.sqrt(np.mean(end.residuals_s**2)):.2g}"),
        *((c.name, f"{'passed' if c.passed else 'failed'}: {c.detail}") for c in end.checks),
    ]
    caption = "End of the rupture" + " (synthetic)" * end.synthetic
    return Table(("quantity", "value"), rows, caption, [end.verdict])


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
    km = _decimals(min(event.ellipsoid.semi_axes_km[-1] for event in relocation.events))
    rows = [
        (
            event.name,
            event.kind,
            *(f"{part:.{km}f}" for part in event.ellipsoid.centre_ned_km),
            _semi_axes(event.ellipsoid),
            str(event.picks),
            f"{event.rms_s:.2f}",
        )
        for event in relocation.events
        if background or event.kind != "background"
    ]
    latitude, longitude, depth_km = relocation.hypocentroid_place
    held = relocation.settings.hold_hypocentroid
    notes = [
        f"Hypocentroid of {len(relocation.events)} events: {latitude:.3f}, {longitude:.3f}, "
        f"{depth_km:.1f} km; "
        + ("held." if held else f"95% semi-axes {_semi_axes(relocation.hypocentroid)} km."),
        f"Residuals are {relocation.error_scale:.2f} times the stated errors, "
        f"after {relocation.iterations} iterations.",
    ]
    if (start := relocation.of_kind("hypocentre")) and (end := relocation.of_kind("end")):
        vector = relocation.between(start[0].name, end[0].name)
        notes.append(f"End of rupture: {_bearing(vector)}; 95% semi-axes {_semi_axes(vector)} km.")
    if plane:
        notes.append(describe_plane(plane))
    notes += relocation.notices
    notes += [f"Left out, {item.id}: {item.reason}." for item in relocation.dropped[:8]]
    if (more := len(relocation.dropped) - 8) > 0:
        notes.append(f"{more} more are left out; see .dropped.")
    header = ("event", "kind", "north", "east", "down", "95% semi-axes", "picks", "rms (s)")
    caption = "Offsets from the hypocentroid in km" + " (synthetic)" * relocation.synthetic
    return Table(header, rows, caption, notes)


def describe_plane(plane: Plane) -> str:
    """One sentence on a fitted plane."""
    return (
        f"Plane through {len(plane.used)} events: strike {plane.strike_deg:.0f} ± "
        f"{plane.strike_error_deg:.0f}°, dip {plane.dip_deg:.0f} ± {plane.dip_error_deg:.0f}° "
        f"(95%); the farthest is {np.abs(plane.distances_km).max():.1f} km from it."
    )


def _decimals(error: float) -> int:
    return 1 if error >= 0.2 else 2 if error >= 0.02 else 3


def _semi_axes(ellipsoid: Ellipsoid) -> str:
    km = _decimals(ellipsoid.semi_axes_km[-1])
    return " × ".join(f"{length:.{km}f}" for length in ellipsoid.semi_axes_km)


def _bearing(vector: Ellipsoid) -> str:
    down_km, km = vector.centre_ned_km[2], _decimals(vector.semi_axes_km[-1])
    return (
        f"{vector.distance_km:.{km}f} km toward azimuth {vector.azimuth_deg:.0f}°, "
        f"{abs(down_km):.{km}f} km {'deeper' if down_km > 0 else 'shallower'}"
    )
