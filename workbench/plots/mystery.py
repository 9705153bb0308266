"""A mystery earthquake revealed: the true slip beside a student's, and the score."""

from matplotlib.figure import Figure

from workbench.methods.mrf.mystery import Score
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic
from workbench.plots.slip import SlipMap, reach_km
from workbench.results.table import Table
from workbench.results.wording import figures
from workbench.source.fault import FaultGrid
from workbench.source.rupture import slip_on

_TRUE_REACH_KM = 50.0


def revealed(score: Score) -> Figure:
    """The true slip on the true plane, and the model on its own, each to its own peak.

    Parameters
    ----------
    score
        From `Mystery.score`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    model, truth = score.model, score.truth
    figure = Picture(figsize=(10.6, 4.8))
    figure.suptitle(f"{model.rates.event.name} (synthetic): {score.total} points of 100", size=11)
    true, found = (SlipMap(figure.add_axes((left, 0.12, 0.335, 0.74))) for left in (0.08, 0.58))
    grid = FaultGrid.square(truth.plane, 2 * _TRUE_REACH_KM, 2.0, model.rates.event.depth_km)
    slip_m = slip_on(grid, truth.subevents, model.rates.medium.rigidity_pa)
    title = f"the truth, on plane {truth.plane_number}: {truth.plane}"
    true.show(slip_m, grid.extent_km, slip_m.max(), title)
    title = f"yours, on plane {model.plane_number}: {model.plane}"
    found.show(model.slip_m, model.grid.extent_km, model.peak_slip_m, title)
    for view in (true, found):
        view.set_reach(max(_TRUE_REACH_KM, reach_km(model)))
        mark_synthetic(view.ax)
    return figure


def score_table(score: Score) -> Table:
    """Each marked quantity: the model's value, the true one, and the points.

    Parameters
    ----------
    score
        From `Mystery.score`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    columns = [
        (
            str(each.plane),
            figures(each.rupture_velocity_km_s),
            ", ".join(str(round(km)) for km in each.centroid_ned_km),
            figures(each.area_km2, 2),
        )
        for each in (score.model, score.truth)
    ]
    names = ("fault plane", "rupture velocity (km/s)", "centroid: N, E, down (km)", "area (km²)")
    points = [f"{won} of {most}" for won, most in score.points.values()]
    return Table(
        ("", "yours", "true", "points"),
        list(zip(names, *columns, points, strict=True)),
        f"{score.model.rates.event.name} (synthetic): {score.total} points of 100",
    )
