"""An event's records as a method will see them, with all that is wrong with them."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from workbench.cases.case import Case
from workbench.cases.saved_picks import picks_path, read_picks
from workbench.cases.settings import MethodSettings
from workbench.declarations.method import Request, UnderPicks
from workbench.earth.geodesy import WIDE_GAP_DEG, azimuth_gap_deg
from workbench.errors import InputError
from workbench.io.picks import Picks, write_picks
from workbench.io.records import RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.methods.registry import method_named
from workbench.processing.duration import expected_duration_s, overlaps
from workbench.processing.windows import Assessed, Flag, Windows
from workbench.results.fits import Fits, FittedWindow, WindowedData, even_times_s
from workbench.results.inputs import Dropped
from workbench.results.origin import Origin
from workbench.results.table import Table
from workbench.results.wording import named_data


@dataclass(frozen=True)
class Finding:
    """One thing that quality control found in a file, a window or the network."""

    id: str
    kind: str
    detail: str
    left_out: bool = True


@dataclass(frozen=True, eq=False)
class Review(WindowedData):
    """What a method will use of a case's records, under the picks that are saved at ``path``."""

    case: Case
    method: str
    settings: MethodSettings
    egf: Case | None
    replica: bool
    under: UnderPicks
    picks: Picks
    path: Path

    @cached_property
    def found(self) -> Windows[Any]:
        """The method's own account of its windows."""
        return self.under(self.picks)

    @property
    def data(self) -> RecordSet | TimeFunctionSet:
        """The records, or the time functions made elsewhere."""
        return self.found.data

    @property
    def windows(self) -> tuple[Assessed[Any], ...]:
        """Every window that could be cut, used or not."""
        return self.found.assessed

    @property
    def used(self) -> list[Assessed[Any]]:
        """The windows that the method will use."""
        return self.found.used

    @property
    def notices(self) -> tuple[str, ...]:
        """What a user should know about the data as a whole."""
        return self.found.notices

    @property
    def findings(self) -> list[Finding]:
        """Every fault of every file and window, whether or not it was the one that dropped it."""
        found = [Finding(d.id, d.kind, d.detail) for d in (*self.data.dropped, *self.found.lost)]
        for window in self.windows:
            id, dropped = window.id, window.dropped
            found += [Finding(id, kind, text, bool(dropped)) for kind, text in window.flags.items()]
            if dropped and dropped.kind not in window.flags:
                found.append(Finding(id, "your choice", dropped.reason))
        found.sort(key=lambda finding: finding.id)
        used = {each.window.station: each.window.path.azimuth_deg for each in self.used}
        if (gap := azimuth_gap_deg(list(used.values()))) > WIDE_GAP_DEG:
            detail = f"{gap:.0f}° without a usable station, of {len(used)} in all"
            found.insert(0, Finding("all stations", "azimuth gap", detail, left_out=False))
        return found

    @property
    def dropped(self) -> tuple[Dropped, ...]:  # type: ignore[override]
        """Every file, channel and window that is left out."""
        return self.found.dropped

    def as_fits(self) -> Fits:
        """The windows that the method will use, with no predictions."""
        windows = []
        for each in self.used:
            window, times_s = each.window, even_times_s(each.curve)
            inside = (times_s >= each.span_s[0]) & (times_s <= each.span_s[1])
            ray = getattr(window, "ray", None)  # a surface wave has none
            shown = FittedWindow(
                id=window.id,
                station=window.station,
                phase=window.phase,
                times_s=times_s[inside],
                observed=each.curve.samples[inside],
                units=self.found.shows,
                zero_s=window.arrival_s,
                takeoff_deg=ray.takeoff_deg if ray else math.nan,
            )
            windows.append(shown)
        return Fits(Origin(self.data.event, self.data.synthetic), tuple(windows))

    @property
    def label(self) -> str:
        """The earthquake's name, and whether its data are synthetic."""
        return named_data(self.data.event.name or self.case.name, self.data.synthetic)

    def quality_table(self) -> Table:
        """Every finding, with its station or window and its reason."""
        findings = self.findings
        rows = [
            (each.id, each.kind, each.detail, "left out" if each.left_out else "")
            for each in findings
        ]
        stations = {each.window.station for each in self.used}
        counts = Counter(each.kind for each in findings).most_common()
        kinds = ", ".join(f"{count} {kind}" for kind, count in counts)
        caption = (
            f"{self.label}: {len(self.used)} windows are usable by {self.method}, at "
            f"{len(stations)} of {len(self.data.stations)} stations. Findings: {kinds or 'none'}."
        )
        return Table(("where", "finding", "reason", ""), rows, caption, self.notices)

    def _repr_html_(self) -> str:
        return self.quality_table()._repr_html_()

    def reloaded(self) -> Review:
        """The same under the picks as they now are on disk, which someone may have edited."""
        picks = read_picks(self.path, self.data.event.time)
        return self if picks == self.picks else replace(self, picks=picks)

    def saved(self, picks: Picks) -> Review:
        """The same under other picks, once those are safely written."""
        write_picks(self.path, picks, self.data.event.time)
        return replace(self, picks=picks)

    def toggled(self, id: str) -> Picks:
        """Picks that drop a window if it is used, and use it if it is not."""
        window = self._window(id)
        automatic = replace(self, picks=self.picks.changed(id, use=None))
        if bool(automatic._window(id).reason) != bool(window.reason):
            return automatic.picks
        if window.dropped:
            barring = [
                f"{k}: {text}" for k, text in window.flags.items() if k not in get_args(Flag)
            ]
            if barring or window.dropped.kind == "excluded":
                raise InputError(f"{id} cannot be used: {(barring or [window.reason])[0]}")
        return self.picks.changed(id, use=bool(window.reason))

    def moved(self, id: str, onset_s: float | None = None, end_s: float | None = None) -> Picks:
        """Picks that move a window's onset or end, in seconds after the model's arrival."""
        window, longest_s = self._window(id), self.found.longest_s
        if longest_s is None:
            raise InputError(f"{id}: the windows of {self.method} can be dropped, but not moved")
        start_s, arrival_s = (
            window.span_s[0] if onset_s is None else onset_s,
            window.window.arrival_s,
        )
        picked_s = self.picks.of(id).end_s
        stop_s = end_s if end_s is not None or picked_s is None else picked_s - arrival_s
        if stop_s is not None and stop_s <= start_s:
            raise InputError(f"{id}: the window's end must come after its onset")
        if end_s is not None and end_s - start_s > longest_s:
            raise InputError(
                f"{id}: a window can be {longest_s:.3g} s long; for more, raise duration_s"
            )
        times = {"onset_s": onset_s, "end_s": end_s}
        changes = {key: round(arrival_s + at, 4) for key, at in times.items() if at is not None}
        return self.picks.changed(id, **changes)

    def _window(self, id: str) -> Assessed[Any]:
        for window in self.windows:
            if window.id == id:
                return window
        reasons = {item.id: item.reason for item in self.found.dropped}
        raise InputError(f"{id} cannot be used: {reasons.get(id, 'there is no such window')}")


def review(
    case: Case,
    settings: MethodSettings | None = None,
    *,
    egf: Case | None = None,
    replica: bool = False,
    method: str | None = None,
) -> Review:
    """Cut and check a case's windows as a method will. Unlike it, accept data that are no use.

    Parameters
    ----------
    case
        From `load_case`.
    settings
        Any method's, which then choose the method. By default the manifest's.
    egf
        The small event, for ``mrf`` and ``egf``. By default the manifest's own.
    replica
        Whether to take the replica even if the records are here.
    method
        "mrf", "egf", "mechanism", "subevents", "cmt" or "depth". By default ``mrf``, or
        ``mechanism`` where depth phases overlap the direct waves and there is no small event.

    Returns
    -------
    Review
        With the ``windows``, those of them that are ``used``, and all ``findings``.

    Examples
    --------
    ::

        found = review(load_case("tonga-1996"))
        print(len(found.used), found.findings[0])
    """
    own = getattr(settings, "method", "mrf") if settings else None
    if method and own and method != own:
        raise InputError(f"method {method!r}: the settings are those of {own}")
    method = method or own or _default_method(case, egf, replica)
    declared = method_named(method)
    if declared.windows is None:
        raise InputError(f"the method {method} has no windows to review")
    settings = settings or declared.settings.of(case)
    under = declared.windows(Request(case, settings, egf, replica))
    data = under(Picks()).data
    path = picks_path(case, data)
    return Review(
        case, method, settings, egf, replica, under, read_picks(path, data.event.time), path
    )


def _default_method(case: Case, egf: Case | None, replica: bool) -> str:
    data, event = case.replica() if replica else case.data(), case.event
    if egf or case.egf or event.tensor is None or not isinstance(data, RecordSet):
        return "mrf"
    return (
        "mechanism" if overlaps(event, case.earth, expected_duration_s(event, case.name)) else "mrf"
    )
