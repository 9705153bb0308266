"""Events that were located against each other, and their table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.errors import InputError, suggestion
from workbench.io.records import Dropped
from workbench.methods.location.ellipsoid import Ellipsoid
from workbench.methods.location.frames import rows_and_dropped
from workbench.methods.location.settings import Settings
from workbench.results.convertible import Makers, Tabular
from workbench.results.table import Table

if TYPE_CHECKING:
    import pandas

Array = NDArray[np.float64]

_MOST_LISTED = 8  # of what was left out


@dataclass(frozen=True, eq=False)
class Located(Brief):
    """One event. Its ellipsoid is centred on its cluster vector, the offset from the hypocentroid.

    ``time_s`` is its origin time, on the clock of its picks.
    """

    name: str
    kind: str
    ellipsoid: Ellipsoid
    time_s: float
    picks: int
    rms_s: float


@dataclass(frozen=True, eq=False)
class Relocation(Tabular):
    """A cluster's shape, and apart from that its place.

    Attributes
    ----------
    events
        Each event's offset from the hypocentroid in km, with its 95% ellipsoid.
    hypocentroid
        The events' mean position, as an offset in km from the case's hypocentre.
    hypocentroid_place
        Its latitude and longitude in degrees, and depth in km.
    path_terms_s
        Each path's mean residual, in s.
    error_scale
        The size of the residuals over that of the stated errors.
    freedom
        The degrees of freedom.
    iterations
        How many steps were taken.
    notices
        Notes on how the data were read and treated.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    settings
        The settings that were used.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    covariance
        Of the events' offsets and times.
    """

    events: tuple[Located, ...]
    hypocentroid: Ellipsoid
    hypocentroid_place: tuple[float, float, float]
    path_terms_s: dict[str, float]
    error_scale: float
    freedom: int
    iterations: int
    notices: tuple[str, ...]
    dropped: tuple[Dropped, ...]
    settings: Settings
    source: str
    synthetic: bool
    covariance: Array = field(repr=False)

    def of_kind(self, *kinds: str) -> tuple[Located, ...]:
        """The events of some kinds."""
        return tuple(event for event in self.events if event.kind in kinds)

    def between(self, start: str, end: str) -> Ellipsoid:
        """The vector from one event to another, by their names, with its own 95% ellipsoid."""
        names = [event.name for event in self.events]
        for name in {start, end}.difference(names):
            raise InputError(
                f"{self.source}: no event {name} is located; {suggestion(name, names)}"
            )
        one, two = names.index(start), names.index(end)
        a, b, c = slice(4 * one, 4 * one + 3), slice(4 * two, 4 * two + 3), self.covariance
        offset = self.events[two].ellipsoid.centre_ned_km - self.events[one].ellipsoid.centre_ned_km
        return Ellipsoid.of(offset, c[a, a] + c[b, b] - c[a, b] - c[b, a], self.freedom)

    def table(self, *, background: bool = False, notes: Sequence[str] = ()) -> Table:
        """The cluster vectors with their errors, above the hypocentroid and the rupture's end.

        Parameters
        ----------
        background
            List the background events too.
        notes
            More sentences for under the table.

        Returns
        -------
        Table
            It prints as text, and shows as HTML in a notebook.
        """
        decimals = max(event.ellipsoid.decimals for event in self.events)
        rows = [
            (
                event.name,
                event.kind,
                *(f"{part:.{decimals}f}" for part in event.ellipsoid.centre_ned_km),
                event.ellipsoid.semi_axes_text,
                str(event.picks),
                f"{event.rms_s:.2f}",
            )
            for event in self.events
            if background or event.kind != "background"
        ]
        below = [*self._findings(), *notes, *self.notices]
        below += [f"Left out, {item.id}: {item.reason}." for item in self.dropped[:_MOST_LISTED]]
        if (more := len(self.dropped) - _MOST_LISTED) > 0:
            below.append(f"{more} more are left out; see .dropped.")
        header = ("event", "kind", "north", "east", "down", "95% semi-axes", "picks", "rms (s)")
        caption = "Offsets from the hypocentroid in km" + (" (synthetic)" if self.synthetic else "")
        return Table(header, rows, caption, below)

    def _findings(self) -> list[str]:
        latitude, longitude, depth_km = self.hypocentroid_place
        errors = f"95% semi-axes {self.hypocentroid.semi_axes_text} km"
        found = [
            f"Hypocentroid of {len(self.events)} events: {latitude:.3f}, {longitude:.3f}, "
            f"{depth_km:.1f} km; {'held' if self.settings.hold_hypocentroid else errors}.",
            f"Residuals are {self.error_scale:.2f} times the stated errors, "
            f"after {self.iterations} iterations.",
        ]
        starts = self.of_kind("hypocentre")
        ends = self.of_kind("end")
        if starts and ends:
            vector = self.between(starts[0].name, ends[0].name)
            found.append(
                f"End of rupture: {vector.bearing_text}; 95% semi-axes {vector.semi_axes_text} km."
            )
        return found

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _frames(self) -> "Makers[pandas.DataFrame]":
        rows = [
            {
                "name": event.name,
                "kind": event.kind,
                "time_s": event.time_s,
                "picks": event.picks,
                "rms_s": event.rms_s,
                **event.ellipsoid.columns,
            }
            for event in self.events
        ]
        return rows_and_dropped(rows, self.dropped, self.synthetic)
