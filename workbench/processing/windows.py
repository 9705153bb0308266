"""The one way from records to windows: select, correct and cut, screen, and apply a user's choices.

A method brings its band and its rules. `cut_windows` offers it each station's windows and tries the
sensors in turn. `judged` applies ``exclude`` and the picks, and `Windows.screened` further checks.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Literal, TypeVar, get_args

from workbench.earth.geodesy import GreatCircle
from workbench.errors import InputError
from workbench.io.names import is_named
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet, Station, by_kind
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.defects import UnusableRecord
from workbench.processing.onsets import Pulse
from workbench.processing.sensors import Sensor, sensors

Flag = Literal["nodal", "triplicated", "interference", "noisy", "outlier"]
"""The faults that a user may choose to overlook."""

_W = TypeVar("_W", bound="Window")
_T = TypeVar("_T")
_REMEDIES = {
    "excluded": "a shorter exclude",
    "no response": "--units, if the records are ground motion already",
    "filtered": "records that were not filtered, or a band inside their passband",
    "noisy": "another band (lowpass_hz)",
    "poor fit": "a lower least_fit",
    "too coarse": "a lower lowpass_hz",
    "attenuated": "a lower lowpass_hz",
    "too short": "a shorter duration_s",
    "interference": "a shorter duration_s",
}


@dataclass(frozen=True, eq=False)
class Window:
    """One wave at one station. ``id`` is the station's id and the phase, as in ``II.PFO.P``.

    ``arrival_s`` is when the wave is due, after the origin. ``flags`` maps each kind of fault that
    the path alone shows to what was found.
    """

    id: str
    station: Station
    phase: str
    component: str
    path: GreatCircle
    arrival_s: float
    flags: dict[str, str]


@dataclass(frozen=True)
class Unusable(Dropped):
    """A window whose record has a fault, with the sensor that was tried first."""

    window: Window
    sensor: Sensor


@dataclass(frozen=True, eq=False)
class Assessed(Generic[_T]):
    """A window as its method will fit it (``trace``), and all that was found wrong with it.

    ``curve`` is what to show of it and ``span_s`` its onset and end, in seconds after the arrival.
    """

    window: Window
    trace: _T
    curve: Pulse
    span_s: tuple[float, float]
    flags: dict[str, str] = field(default_factory=dict)
    sensor: Sensor | None = None
    remark: str = ""
    dropped: Dropped | None = None

    @property
    def id(self) -> str:
        """The window's."""
        return self.window.id

    @property
    def reason(self) -> str:
        """Why it is not used; empty if it is."""
        return self.dropped.reason if self.dropped else ""


def cut_windows(
    records: RecordSet,
    select: Callable[[Station], Iterable[_W | Dropped | None]],
    cut: Callable[[_W, Sensor], _T],
    poor: Callable[[_T], bool] = lambda _: False,
) -> list[_T | Dropped]:
    """Each window that ``select`` offers, from the station's best sensor that can give it.

    ``cut`` raises UnusableRecord for a sensor that cannot. A ``poor`` one serves if no other does.
    """
    outcomes: list[_T | Dropped] = []
    for choices in sensors(records).values():
        for window in select(choices[0].station):
            if window is None or isinstance(window, Dropped):
                outcomes += [window] if window else []
                continue
            found, faults = [], []
            for sensor in choices:
                try:
                    found.append(cut(window, sensor))
                except UnusableRecord as fault:
                    faults.append(Unusable(window.id, str(fault), fault.kind, window, sensor))
                    continue
                if not poor(found[-1]):
                    found = found[-1:]
                    break
            outcomes.append(found[0] if found else faults[0])
    return outcomes


@dataclass(frozen=True, eq=False)
class Windows(Generic[_T]):
    """What a method will use of some data, and what not.

    ``lost`` are the windows that gave nothing to assess. ``shows`` says what the curves are, up to
    ``lowpass_hz``. ``longest_s`` is how long a pick can make a window; None if picks move none.
    """

    data: RecordSet | TimeFunctionSet
    assessed: tuple[Assessed[_T], ...]
    lost: tuple[Dropped, ...]
    exclude: tuple[str, ...]
    picks: Picks
    shows: str
    lowpass_hz: float
    longest_s: float | None = None
    keep: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def used(self) -> list[Assessed[_T]]:
        """The windows that nothing speaks against."""
        return [each for each in self.assessed if not each.dropped]

    @property
    def dropped(self) -> tuple[Dropped, ...]:
        """Every file, channel and window that is left out."""
        lost = (Dropped(each.id, each.reason, each.kind) for each in self.lost)
        return (*self.data.dropped, *lost, *(w.dropped for w in self.assessed if w.dropped))

    @property
    def notices(self) -> tuple[str, ...]:
        """What a user should know about the data as a whole."""
        applied = {name for each in self.assessed for name in self.picks.names(each.id)}
        return (*self.data.notices, *self.remarks, *pick_notices(self.picks, applied))

    def screened(
        self, check: Callable[[list[Assessed[_T]]], Sequence[dict[str, str]]]
    ) -> Windows[_T]:
        """After a further check, which is given the windows in use and flags each of them."""
        used = self.used
        found = dict(zip(used, check(used), strict=True)) if used else {}
        assessed = (
            self._judged(replace(each, flags=each.flags | found[each])) if found.get(each) else each
            for each in self.assessed
        )
        return replace(self, assessed=tuple(assessed))

    def _judged(self, window: Assessed[_T]) -> Assessed[_T]:
        id, use = window.id, self.picks.of(window.id).use
        overlooked = get_args(Flag) if use else self.keep
        faults = (
            Dropped.of(id, *flag) for flag in window.flags.items() if flag[0] not in overlooked
        )
        return replace(window, dropped=chosen_against(id, self.exclude, use) or next(faults, None))


def judged(
    data: RecordSet | TimeFunctionSet,
    outcomes: Sequence[Assessed[_T] | Dropped],
    exclude: tuple[str, ...],
    picks: Picks,
    shows: str,
    lowpass_hz: float,
    *,
    longest_s: float | None = None,
    keep: tuple[str, ...] = (),
) -> Windows[_T]:
    """Windows under ``exclude``, the picks and their own flags, of which ``keep`` are no bar."""
    lost = tuple(each for each in outcomes if isinstance(each, Dropped))
    windows: Windows[_T] = Windows(
        data, (), lost, exclude, picks, shows, lowpass_hz, longest_s, keep
    )
    assessed = (windows._judged(each) for each in outcomes if isinstance(each, Assessed))
    return replace(windows, assessed=tuple(assessed))


def chosen_against(id: str, exclude: Iterable[str], use: bool | None = None) -> Dropped | None:
    """A window as dropped, if ``exclude`` names it or its pick says not to use it."""
    if is_named(id, exclude):
        return Dropped(id, "excluded by the settings", "excluded")
    return Dropped(id, "dropped in the picks", "picks") if use is False else None


def unmatched(exclude: Iterable[str], ids: Collection[str], source: str) -> list[str]:
    """For each name that selects none of the ids, a sentence that says so."""
    return [
        f"setting exclude={name}: {source} has no such station, network, phase or window"
        for name in exclude
        if not any(is_named(id, [name]) for id in ids)
    ]


def check_names(exclude: Iterable[str], ids: Collection[str], source: str) -> None:
    """Refuse a name that selects nothing."""
    for sentence in unmatched(exclude, ids, source):
        raise InputError(sentence)


def pick_notices(picks: Picks, applied: Collection[str]) -> list[str]:
    """Which rows of the picks were applied, and which match nothing."""
    idle = picks.by_name.keys() - set(applied)
    groups = ("Picks are applied to", applied), ("These picks match no usable window:", idle)
    return [f"{words} {', '.join(sorted(names))}." for words, names in groups if names]


def too_few(lack: str, dropped: Iterable[Dropped], remedies: dict[str, str] | None = None) -> str:
    """A refusal: what is lacking, the commonest reasons, and the settings that bear on them."""
    common, known = by_kind(dropped)[:3], _REMEDIES | (remedies or {})
    reasons = "; ".join(f"{len(same)} like {same[0].id} ({same[0].reason})" for same in common)
    hints = dict.fromkeys(filter(None, (known.get(same[0].kind) for same in common)))
    return lack + (reasons and f": {reasons}") + (f". Try {'; or '.join(hints)}" if hints else "")
