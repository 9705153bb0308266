"""An event's records as every body-wave method will see them, with all that is wrong with them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.cases.saved_picks import picks_path, read_picks
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.errors import InputError
from workbench.io.picks import Picks, write_picks
from workbench.io.records import RecordSet, Station
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.pulses.preparation import Assessed, PulseSet, case_source
from workbench.processing.pulses.settings import Flag, PulseSettings

WIDE_GAP_DEG = 180.0
"""With a wider gap, all stations lie on one side of the source."""


@dataclass(frozen=True)
class Finding:
    """One thing that quality control found in a file, a window or the network."""

    id: str
    kind: str
    detail: str
    left_out: bool = True


@dataclass(frozen=True, eq=False)
class Review:
    """A case's pulses under the picks that are saved at ``path``."""

    case: Case
    pulses: PulseSet
    picks: Picks
    path: Path

    @property
    def data(self) -> RecordSet | TimeFunctionSet:
        """The records, or the time functions made elsewhere."""
        return self.pulses.source.data

    @cached_property
    def _assessment(self) -> tuple[NDArray[np.float64], list[Assessed]]:
        return self.pulses.assess(self.picks)

    @property
    def times_s(self) -> NDArray[np.float64]:
        """The pulses' common time axis, from their onsets."""
        return self._assessment[0]

    @property
    def windows(self) -> list[Assessed]:
        """Every window that gave a pulse, used or not."""
        return self._assessment[1]

    @property
    def used(self) -> list[Assessed]:
        """The windows that a method will use."""
        return [window for window in self.windows if not window.reason]

    @property
    def stations(self) -> tuple[Station, ...]:
        """Every station that has any data."""
        data = self.data
        items = data.channels if isinstance(data, RecordSet) else data.functions
        return tuple(dict.fromkeys(item.station for item in items))

    @property
    def notices(self) -> tuple[str, ...]:
        """What a user should know about the data as a whole."""
        return self.pulses.notices(self.windows, self.picks)

    @property
    def findings(self) -> list[Finding]:
        """Every fault of every file and window, whether or not it was the one that dropped it."""
        found = []
        for item in self.pulses.unusable:
            kind, colon, detail = item.reason.partition(": ")
            kind, _, channel = kind.partition(" for ") if colon else ("unusable", "", "")
            found.append(
                Finding(item.id, kind, f"{channel}: " * bool(channel) + (detail or item.reason))
            )
        for window in self.windows:
            id, left_out = window.trace.id, bool(window.reason)
            found += [Finding(id, kind, text, left_out) for kind, text in window.flags.items()]
            if left_out and window.reason.partition(":")[0] not in window.flags:
                found.append(Finding(id, "your choice", window.reason))
        found.sort(key=lambda finding: finding.id)
        used = {window.trace.station: window.trace.ray.azimuth_deg for window in self.used}
        if (gap := azimuth_gap_deg(list(used.values()))) > WIDE_GAP_DEG:
            detail = f"{gap:.0f}° without a usable station, of {len(used)} in all"
            found.insert(0, Finding("all stations", "azimuth gap", detail, left_out=False))
        return found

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
        if window.reason:
            barring = [
                f"{k}: {text}" for k, text in window.flags.items() if k not in get_args(Flag)
            ]
            if barring or window.reason.startswith("excluded"):
                raise InputError(f"{id} cannot be used: {(barring or [window.reason])[0]}")
        return self.picks.changed(id, use=bool(window.reason))

    def moved(self, id: str, onset_s: float | None = None, end_s: float | None = None) -> Picks:
        """Picks that move a window's onset or end, in seconds after the model's arrival."""
        trace = self._window(id).trace
        start_s, arrival_s = trace.onset_s if onset_s is None else onset_s, trace.ray.time_s
        picked_s = self.picks.of(id, trace.station, trace.phase).end_s
        stop_s = end_s if end_s is not None or picked_s is None else picked_s - arrival_s
        if stop_s is not None and stop_s <= start_s:
            raise InputError(f"{id}: the window's end must come after its onset")
        if (
            end_s is not None
            and end_s - start_s > self.times_s[-1] + self.times_s[1] - self.times_s[0]
        ):
            raise InputError(
                f"{id}: a window can be {self.times_s[-1]:.3g} s long; for more, raise duration_s"
            )
        times = {"onset_s": onset_s, "end_s": end_s}
        changes = {key: round(arrival_s + at, 4) for key, at in times.items() if at is not None}
        return self.picks.changed(id, **changes)

    def _window(self, id: str) -> Assessed:
        for window in self.windows:
            if window.trace.id == id:
                return window
        reasons = {item.id: item.reason for item in self.pulses.unusable}
        raise InputError(f"{id} cannot be used: {reasons.get(id, 'there is no such window')}")


def review(
    case: Case,
    settings: PulseSettings | None = None,
    *,
    egf: Case | None = None,
    replica: bool = False,
) -> Review:
    """Cut, time and check a case's body waves. Unlike a method, it accepts data that are no use.

    ``settings`` may be any method's; without them, the manifest's ``[settings.mrf]`` apply.
    """
    if settings is None:
        typed = case.settings("mrf")
        settings = PulseSettings(**{k: typed[k] for k in typed.keys() & PulseSettings.model_fields})
    source = case_source(case, settings, egf, replica)
    path = picks_path(case, source.data)
    picks = read_picks(path, source.data.event.time)
    return Review(case, PulseSet.extract(source), picks, path)
