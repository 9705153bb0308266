"""A rupture's slip in the plane of its fault, seen from the hanging wall."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from workbench.comparing.slip import CommonSlip
from workbench.plots.region import HALO
from workbench.plots.slip_map import CENTROID, HYPOCENTRE, SHOWN_SLIP, slipping_cells
from workbench.plots.style import NORMAL, SLIP_COLOURS, label_axes, size_inches
from workbench.results.rupture import Rupture

Limits = tuple[float, float, float, float]
"""Left, right, bottom and top, in km."""

_GAP = 0.04  # between segments, of their whole length
_BELOW_IN, _FRONT_SPACING_IN = 0.4, 0.7
_FLATTEST = 4.0  # times as long as high: a longer view is stretched down dip


def _extents_km(rupture: Rupture) -> list[Limits]:
    """One segment keeps its own axes. Several are laid end to end, each from its upper edge."""
    if len(rupture.segments) == 1:
        return [rupture.segments[0].extent_km]
    own = [each.extent_km for each in rupture.segments]
    gap_km = _GAP * sum(last - first for first, last, _, _ in own)
    extents, start_km = [], 0.0
    for first, last, lower, upper in own:
        extents.append((start_km, start_km + last - first, lower - upper, 0.0))
        start_km += last - first + gap_km
    return extents


def slip_limits_km(rupture: Rupture) -> Limits:
    """The part of the view that holds the slip and the hypocentre."""
    if len(rupture.segments) > 1:
        extents = np.array(_extents_km(rupture))
        return 0.0, extents[:, 1].max(), extents[:, 2].max(), 0.0
    (segment,) = rupture.segments
    slip_m = rupture.slip_m.reshape(segment.shape)
    rows, columns = slipping_cells(slip_m, SHOWN_SLIP * slip_m.max(), margin=2)
    along_km, down_km = segment.along_strike_km[columns], segment.down_dip_km[rows]
    half_length_km, half_width_km = segment.cell_length_km / 2, segment.cell_width_km / 2
    left, right = min(along_km[0], 0) - half_length_km, max(along_km[-1], 0) + half_length_km
    top, bottom = min(down_km[0], 0) - half_width_km, max(down_km[-1], 0) + half_width_km
    spare_km = max(bottom - top - (right - left), 0) / 2  # a narrow view would crowd its labels
    return left - spare_km, right + spare_km, bottom, top


def plot_fault(
    ax: Axes, rupture: Rupture, peak_m: float | None = None, limits_km: Limits | None = None
) -> AxesImage:
    """Slip with the rupture front, hypocentre and centroid. Returns the image, for a colour bar."""
    for number, extent_km in enumerate(_extents_km(rupture), 1):
        slip_m = rupture.slip_m[rupture.segment_numbers == number]
        image = ax.imshow(
            slip_m.reshape(rupture.segments[number - 1].shape),
            extent=extent_km,
            cmap=SLIP_COLOURS,
            vmin=0,
            vmax=peak_m or rupture.slip_m.max(),
            interpolation="nearest",
        )
    left, right, bottom, top = limits_km or slip_limits_km(rupture)
    ax.set(xlim=(left, right), ylim=(bottom, top), facecolor="0.92")
    ax.set_aspect(max((right - left) / (bottom - top) / _FLATTEST, 1.0))
    if len(rupture.segments) > 1:
        label_axes(ax, "along strike, segments end to end (km)", "down dip (km)", NORMAL)
        return image
    label_axes(ax, "along strike (km)", "down dip (km)", NORMAL)
    plane, centroid_km = rupture.segments[0].plane, rupture.centroid_ned_km
    centroid = float(centroid_km @ plane.along_strike), float(centroid_km @ plane.down_dip)
    markers = [(0.0, 0.0), centroid]
    for marker, style, label in zip(
        markers, (HYPOCENTRE, CENTROID), ("hypocentre", "centroid"), strict=True
    ):
        ax.plot(*marker, label=label, scalex=False, scaley=False, zorder=4, **style)
    _draw_fronts(ax, rupture, [down_km for _, down_km in markers])
    return image


def plot_common_slip(axes: Sequence[Axes], slip: CommonSlip) -> AxesImage:
    """Two models' slip on one scale, an Axes each. Returns an image, for a colour bar."""
    along_km, down_km = slip.along_strike_km, slip.down_dip_km
    half_length_km, half_width_km = (
        np.ptp(each) / max(each.size - 1, 1) / 2 or 0.5 for each in (along_km, down_km)
    )
    left, right = along_km[0] - half_length_km, along_km[-1] + half_length_km
    top, bottom = down_km[0] - half_width_km, down_km[-1] + half_width_km
    for ax, slip_m in zip(axes, (slip.first_m, slip.second_m), strict=True):
        image = ax.imshow(
            slip_m,
            extent=(left, right, bottom, top),
            cmap=SLIP_COLOURS,
            vmin=0,
            vmax=np.nanmax([slip.first_m, slip.second_m]),
            interpolation="nearest",
        )
        ax.set_facecolor("0.92")
        ax.set_aspect(max((right - left) / (bottom - top) / _FLATTEST, 1.0))
        label_axes(ax, "along strike (km)", "down dip (km)", NORMAL)
    return image


def _draw_fronts(ax: Axes, rupture: Rupture, markers_km: list[float]) -> None:
    """Contours of the rupture time, named along a row that is clear of the markers."""
    (segment,) = rupture.segments
    times_s = rupture.rupture_times_s.reshape(segment.shape)
    if min(segment.shape) < 2 or not np.isfinite(times_s).all() or not np.ptp(times_s):
        return
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    along_km, down_km = segment.along_strike_km, segment.down_dip_km
    choices_km = 0.75 * top + 0.25 * bottom, 0.25 * top + 0.75 * bottom
    clear_km = max(choices_km, key=lambda each: np.abs(np.subtract(markers_km, each)).min())
    row = np.abs(down_km - clear_km).argmin()
    inside = (along_km > left) & (along_km < right)
    width_in, height_in = size_inches(ax)
    shown_in = min(
        width_in, (height_in - _BELOW_IN) * min((right - left) / (bottom - top), _FLATTEST)
    )
    count = max(int(shown_in / _FRONT_SPACING_IN), 2)
    levels_s = np.asarray(MaxNLocator(count).tick_values(0, times_s[row, inside].max()))[1:]
    ax.contour(along_km, down_km, times_s, levels_s, colors="0.4", linewidths=0.6, linestyles=":")
    ax.set(xlim=(left, right), ylim=(bottom, top))
    nearest = times_s[row].argmin()
    outward = slice(nearest, None)
    if along_km[nearest] - left > right - along_km[nearest]:
        outward = slice(nearest, None, -1)
    places_km = np.interp(levels_s, times_s[row, outward], along_km[outward], np.nan, np.nan)
    margin_km = 0.1 * (right - left)
    for level_s, place_km in zip(levels_s, places_km, strict=True):
        if left + margin_km < place_km < right - margin_km:
            style = {"ha": "center", "va": "center", "color": "0.25", "rotation": 90}
            ax.text(place_km, down_km[row], f"{level_s:g} s", style, size=NORMAL, path_effects=HALO)
