"""The picks that a relocation can use, as arrays."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from workbench.cases.case import Case, stations_by_name
from workbench.display import Brief
from workbench.errors import InputError
from workbench.io.readers.arrivals import Arrivals, ArrivalTime
from workbench.io.records import Dropped
from workbench.methods.location.durations import Durations
from workbench.methods.location.paths import Paths, first_ray

Array = NDArray[np.float64]

END = "end"
"""The name and the kind of the event that stands for the end of the rupture."""


@dataclass(frozen=True, eq=False)
class Selection(Brief):
    """A row for each pick: its place in ``events`` and in ``path_ids``, its time and 1 / error²."""

    events: tuple[str, ...]
    path_ids: tuple[str, ...]
    paths: Paths
    event: NDArray[np.intp]
    path: NDArray[np.intp]
    time_s: Array
    weight: Array
    dropped: tuple[Dropped, ...]

    @cached_property
    def path_weight(self) -> Array:
        """The sum of the weights on each path."""
        return np.bincount(self.path, self.weight).astype(float)

    def path_means(self, values: Array) -> Array:
        """The weighted mean on each path."""
        return np.bincount(self.path, self.weight * values) / self.path_weight


def with_end(
    case: Case, arrivals: Arrivals, durations: Durations
) -> tuple[Arrivals, tuple[Dropped, ...]]:
    """The picks with the end's, each a duration after the hypocentre's; and those unused."""
    starts = [name for name, kind in arrivals.kinds.items() if kind == "hypocentre"]
    if len(starts) != 1:
        raise InputError(
            f"{arrivals.source}: durations need one event of kind hypocentre, not {len(starts)}"
        )
    if any(pick.event == END for pick in arrivals.picks):
        raise InputError(
            f"{arrivals.source}: has an event {END!r}, and durations would add another"
        )
    known = stations_by_name(case, (*durations.stations, *arrivals.stations))
    onsets = {
        (known.get(pick.station, pick.station), pick.phase): pick
        for pick in arrivals.picks
        if pick.event == starts[0]
    }
    ends, dropped = [], []
    for row in durations.rows:
        if onset := onsets.get((known.get(row.station_id, row.station_id), row.phase)):
            time_s = onset.time_s + row.duration_s
            ends.append(replace(onset, event=END, time_s=time_s, error_s=row.error_s))
        else:
            id = f"{END}: {row.station_id}.{row.phase}"
            dropped.append(Dropped.of(id, "no onset", "the hypocentre has no such pick"))
    joined = replace(
        arrivals,
        picks=(*arrivals.picks, *ends),
        kinds={**arrivals.kinds, END: END},
        synthetic=arrivals.synthetic or durations.synthetic,
    )
    return joined, tuple(dropped)


def select(case: Case, arrivals: Arrivals, pick_error_s: float, fewest_picks: int) -> Selection:
    """Keep the picks with a ray, on paths that events share, of events with enough of those."""
    known = stations_by_name(case, arrivals.stations)
    reasons = {}
    for name, phase in dict.fromkeys((pick.station, pick.phase) for pick in arrivals.picks):
        if name not in known:
            reasons[name, phase] = (
                "no coordinates",
                "neither the case nor the table has the station",
            )
        elif first_ray(case, known[name], phase) is None:
            reasons[name, phase] = "no ray", f"{case.earth.name} has no {phase} to the station"
    dropped = [Dropped.of(".".join(path), *reason) for path, reason in reasons.items()]
    picks = []
    for pick in arrivals.picks:
        if not math.isfinite(pick.time_s) or not (pick.error_s is None or pick.error_s > 0):
            raise InputError(
                f"{arrivals.source}: {pick.phase} of {pick.event} at {pick.station} "
                "needs a finite time, and an error above zero"
            )
        if (pick.station, pick.phase) not in reasons:
            picks.append(replace(pick, station=known[pick.station].id))
    picks = _shared(picks, fewest_picks)
    events = {name: i for i, name in enumerate(dict.fromkeys(pick.event for pick in picks))}
    dropped += [
        Dropped.of(name, "too few picks", f"under {fewest_picks} on paths that other events share")
        for name in dict.fromkeys(pick.event for pick in arrivals.picks)
        if name not in events
    ]
    if len(events) < 2:
        why = f" ({dropped[0].id}: {dropped[0].reason})" if dropped else ""
        raise InputError(f"{arrivals.source}: fewer than two events can be located{why}")
    paths = {key: i for i, key in enumerate(dict.fromkeys((p.station, p.phase) for p in picks))}
    event = np.array([events[pick.event] for pick in picks])
    path = np.array([paths[pick.station, pick.phase] for pick in picks])
    seen = sparse.csr_array((np.ones(event.size), (event, path)))
    groups, group = connected_components(seen @ seen.T)
    if groups > 1:
        one, other = (list(events)[int(np.argmax(group == each))] for each in (0, 1))
        raise InputError(f"{arrivals.source}: no shared stations link event {one} to {other}")
    return Selection(
        tuple(events),
        tuple(".".join(key) for key in paths),
        Paths(case, [(known[name], phase) for name, phase in paths]),
        event,
        path,
        np.array([pick.time_s for pick in picks]),
        np.array([pick.error_s or pick_error_s for pick in picks]) ** -2.0,
        tuple(dropped),
    )


def _shared(picks: list[ArrivalTime], fewest_picks: int) -> list[ArrivalTime]:
    while True:
        on_path = Counter((pick.station, pick.phase) for pick in picks)
        of_event = Counter(pick.event for pick in picks)
        kept = [
            pick
            for pick in picks
            if on_path[pick.station, pick.phase] > 1 and of_event[pick.event] >= fewest_picks
        ]
        if len(kept) == len(picks):
            return kept
        picks = kept
