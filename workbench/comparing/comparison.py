"""The measures by which two models agree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from workbench.comparing.rates import CommonRates, common_rates
from workbench.comparing.side import Model, NotComparable, Side, side_of
from workbench.comparing.slip import CommonSlip, common_slip
from workbench.earth.geodesy import offsets_ned_km
from workbench.results.convertible import Makers, Tabular
from workbench.results.frames import frame_of_columns
from workbench.results.quantity import Quantities, Quantity
from workbench.results.table import Table

if TYPE_CHECKING:
    import pandas

SLIP_CORRELATION = Quantity("slip_correlation", "correlation of slip", decimals=2)
CENTROID_DISTANCE = Quantity("centroid_distance_km", "distance between the centroids", "km")
DEPTH_DIFFERENCE = Quantity("depth_difference_km", "centroid depth, first minus second", "km")
MOMENT_RATIO = Quantity("moment_ratio", "ratio of the first moment to the second")
RATE_CORRELATION = Quantity("moment_rate_correlation", "correlation of moment rates", decimals=2)
TIME_DIFFERENCE = Quantity("time_difference_s", "centroid time, first minus second", "s")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """How well two models agree. It prints as a table, and `to_dataframe` has a row per measure.

    Attributes
    ----------
    first, second
        The models, as they were given.
    names
        What each is: its authors, or its method and whether its data are synthetic.
    quantities
        The measures that could be made, by their keys.
    notes
        Why any measure is left out, and what a reader needs in order to understand the others.
    slip
        Both models' slip on one grid; None if it could not be compared.
    moment_rates
        Both moment rates on one time axis; None if they could not be compared.
    data
        "synthetic" if either model is; or else "recorded", or "published" if both are.
    """

    first: Model
    second: Model
    names: tuple[str, str]
    quantities: Quantities
    notes: tuple[str, ...]
    slip: CommonSlip | None
    moment_rates: CommonRates | None
    data: str

    def table(self) -> Table:
        """The measures, as text or HTML, with the notes below them."""
        rows = [(each.heading, each.text) for each in self.quantities.values()]
        caption = f"First: {self.names[0]}. Second: {self.names[1]}."
        return Table(("measure", "value"), rows, caption, self.notes)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _frames(self) -> Makers[pandas.DataFrame]:
        return {"quantities": lambda: measures_frame(self.quantities, self.data)}


def measures_frame(quantities: Quantities, data: str) -> pandas.DataFrame:
    """Measures in the columns of a result's table of quantities."""
    measures = list(quantities.values())
    frame = frame_of_columns(
        {
            "key": [each.key for each in measures],
            "label": [each.label for each in measures],
            "value": [each.value for each in measures],
            "low": [each.low for each in measures],
            "high": [each.high for each in measures],
            "unit": [each.unit for each in measures],
        }
    )
    frame.attrs["data"] = data
    return frame


def compare(a: Model, b: Model) -> Comparison:
    """Measure how well two models of an earthquake agree.

    Parameters
    ----------
    a, b
        Each is a result of one method, a `Rupture`, or a moment rate from `read_moment_rate`.

    Returns
    -------
    Comparison
        With ``slip_correlation``, ``centroid_distance_km``, ``depth_difference_km``,
        ``moment_ratio`` (``a`` over ``b``), ``moment_rate_correlation`` and ``time_difference_s``.
        A measure that cannot be made is left out, and a note says why.
    """
    first, second = side_of(a, "first"), side_of(b, "second")
    measures: list[Quantity] = []
    notes: list[str] = []
    slip = rates = None
    try:
        if first.rupture is None or second.rupture is None:
            raise NotComparable(_lacking("slip on a fault", first.rupture, second.rupture))
        slip = common_slip(first.rupture, second.rupture)
        measures.append(SLIP_CORRELATION.of(slip.correlation))
        notes += _slip_notes(slip)
    except NotComparable as reason:
        notes.append(_left_out(SLIP_CORRELATION, reason))
    if first.centroid and second.centroid:
        apart_km = offsets_ned_km(first.centroid, *second.centroid)
        measures.append(CENTROID_DISTANCE.of(round(float(np.linalg.norm(apart_km)), 6)))
        measures.append(DEPTH_DIFFERENCE.of(round(first.centroid[2] - second.centroid[2], 6)))
    else:
        lack = _lacking("centroid", first.centroid, second.centroid)
        notes.append(_left_out(CENTROID_DISTANCE, lack))
    if first.moment_nm and second.moment_nm:
        measures.append(MOMENT_RATIO.of(first.moment_nm / second.moment_nm))
    else:
        notes.append(_left_out(MOMENT_RATIO, _lacking("moment", first.moment_nm, second.moment_nm)))
    try:
        if not (first.functions and second.functions):
            raise NotComparable(_lacking("moment rate", first.functions, second.functions))
        rates = common_rates(first, second)
        measures.append(RATE_CORRELATION.of(rates.correlation))
        measures.append(TIME_DIFFERENCE.of(round(rates.centroid_difference_s, 6)))
        notes += _time_notes(rates)
    except NotComparable as reason:
        notes.append(_left_out(RATE_CORRELATION, reason))
    return Comparison(
        first=a,
        second=b,
        names=(first.name, second.name),
        quantities=Quantities(measures),
        notes=(*notes, *first.notes, *second.notes),
        slip=slip,
        moment_rates=rates,
        data=_data(first, second),
    )


def _lacking(what: str, of_first: object, of_second: object) -> str:
    if not of_first and not of_second:
        return f"neither model has any {what}"
    return f"the {'second' if of_first else 'first'} model has no {what}"


def _left_out(measure: Quantity, reason: object) -> str:
    return f"The {measure.label} is left out, because {reason}."


def _slip_notes(slip: CommonSlip) -> list[str]:
    if slip.angle_deg < 0.5 and math.isclose(slip.separation_km, 0, abs_tol=0.05):
        return []
    return [
        f"The faults differ by {slip.angle_deg:.0f}° and lie {slip.separation_km:.1f} km apart, "
        "so their slip is projected onto the plane midway between them."
    ]


def _time_notes(rates: CommonRates) -> list[str]:
    if rates.delay_s is None:
        return ["One model has no time of day, so each moment rate counts from its own origin."]
    if abs(rates.delay_s) < 0.05:
        return []
    return [
        f"The second origin time is {abs(rates.delay_s):.1f} s "
        f"{'later' if rates.delay_s > 0 else 'earlier'}; the moment rates are on absolute time."
    ]


def _data(first: Side, second: Side) -> str:
    kinds = {each.origin.data for each in (first, second) if each.origin}
    return next((kind for kind in ("synthetic", "recorded", "published") if kind in kinds), "")
