"""Maps with coastlines. None needs a network."""

from typing import Any

import numpy as np
import obspy
from matplotlib.axes import Axes

from workbench.catalogues.seismicity import Seismicity
from workbench.draw.subjects import axes_for, checked, flagged, rupture_of
from workbench.errors import InputError
from workbench.plots.region import local_projection
from workbench.plots.slip_map import plot_slip_map
from workbench.plots.source_map import plot_source_map
from workbench.results import glossary
from workbench.results.origin import Origin
from workbench.results.point_source import Solved
from workbench.results.quantity import Status
from workbench.results.result import Result


def _map_axes(ax: Axes | None, origin: Origin) -> Axes:
    """The Axes given; or else pyplot's current one if that is a map, or a new figure's."""
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.gcf()
        if figure.axes and hasattr(figure.gca(), "projection"):
            ax = figure.gca()
        else:
            figure = pyplot.figure() if figure.axes else figure
            figure.set_layout_engine("constrained")
            projection = local_projection(origin.event.latitude, origin.event.longitude)
            ax = figure.add_subplot(projection=projection)
    return axes_for(ax, origin.synthetic)


def _as_seismicity(given: Any) -> Seismicity | None:
    if given is None or isinstance(given, Seismicity):
        return given
    if isinstance(given, obspy.Catalog):
        origins = [each.preferred_origin() or each.origins[0] for each in given if each.origins]
        given = {
            "latitude": [each.latitude for each in origins],
            "longitude": [each.longitude for each in origins],
        }
    try:
        latitude = np.asarray(given["latitude"], float)
        longitude = np.asarray(given["longitude"], float)
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(
            "seismicity: give case.seismicity(), an ObsPy Catalog, or a table with the columns "
            "latitude and longitude"
        ) from None
    unknown = np.full(latitude.shape, np.nan)
    return Seismicity(latitude, longitude, unknown, unknown, "")


def slip_map(
    result: Any, ax: Axes | None = None, *, seismicity: Any = None, peak_m: float | None = None
) -> Axes:
    """Slip on a map, with its direction, the hypocentre, the centroid, coastlines and a scale.

    Arrows show the motion of the hanging wall. Only the part of the fault that slipped is drawn.
    A fault that dips more than 75° would be a mere line, so it is laid flat about its upper edge.

    Parameters
    ----------
    result
        A result with a slip model, or a `Rupture`.
    ax
        A cartopy GeoAxes of any projection, whose extent is set. By default a new one.
    seismicity
        Earthquakes or aftershocks to show: ``case.seismicity()``, an ObsPy Catalog, or a table
        with the columns ``latitude`` and ``longitude``.
    peak_m
        The top of the colour scale in m; by default the peak slip.

    Returns
    -------
    cartopy.mpl.geoaxes.GeoAxes
    """
    rupture = rupture_of(result)
    ax = flagged(flagged(_map_axes(ax, rupture.origin), result), rupture)
    plot_slip_map(ax, rupture, _as_seismicity(seismicity), peak_m)
    return ax


def source_map(result: Any, ax: Axes | None = None, *, seismicity: Any = None) -> Axes:
    """The epicentre on a map, with the moment tensor of the centroid or of each subevent.

    Parameters
    ----------
    result
        Of any method, or a `Rupture`.
    ax
        A cartopy GeoAxes of any projection, whose extent is set. By default a new one.
    seismicity
        As in `slip_map`.

    Returns
    -------
    cartopy.mpl.geoaxes.GeoAxes
    """
    origin = checked(result, Solved, "source").origin
    ax = flagged(_map_axes(ax, origin), result)
    size = result.quantities.get(glossary.MAGNITUDE.key) if isinstance(result, Result) else None
    resolved = size is None or size.status != Status.UNRESOLVED
    plot_source_map(ax, origin, result.point_sources, _as_seismicity(seismicity), resolved)
    return ax
