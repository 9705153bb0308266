"""Where a case's picks are kept, and the picks that a run holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from obspy import UTCDateTime

from workbench.cases.case import Case, seismograms
from workbench.cases.files import single_file
from workbench.io.picks import Picks, read_picks_file
from workbench.io.records import RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.storage import home_folder, shipped


@dataclass
class RunPicks:
    """A run's picks on its records, and those in seconds of lag. None is "not read yet"."""

    on_records: Picks | None = None
    of_lag: Picks | None = None


_run: ContextVar[RunPicks | None] = ContextVar("picks", default=None)


@contextmanager
def holding_picks(picks: RunPicks) -> Iterator[None]:
    """In this thread `read_picks` gives these in place of its files', and fills in the others."""
    token = _run.set(picks)
    try:
        yield
    finally:
        _run.reset(token)


def picks_path(case: Case, data: RecordSet | TimeFunctionSet) -> Path:
    """Beside the manifest, or inside a plain folder. A replica has picks of its own.

    A shipped manifest's folder belongs to the package, so its picks go to the user's data folder,
    or to the one that ``WORKBENCH_HOME`` names.
    """
    return _beside(case, data.synthetic, "picks.csv")


def lag_picks_path(case: Case, synthetic: bool) -> Path:
    """The same for picks on relative source time functions, which are in seconds of lag."""
    return _beside(case, synthetic, "egf.picks.csv")


def picks_files(case: Case) -> list[Path]:
    """Every place where picks on a case may be."""
    endings = ("picks.csv", "egf.picks.csv")
    return [_beside(case, synthetic, end) for synthetic in (False, True) for end in endings]


def _beside(case: Case, synthetic: bool, ending: str) -> Path:
    ending = f"replica.{ending}" if synthetic and case.has_replica else ending
    if case.manifest is None:
        return case.path / ending
    folder = case.path.parent
    if folder.resolve() == shipped("data_manifests").resolve():
        folder = home_folder()
    return folder.expanduser() / f"{case.path.stem}.{ending}"


def read_picks(path: Path, origin: UTCDateTime | None) -> Picks:
    """The picks that the run holds, or else those of `read_picks_file`."""
    held, kind = _run.get() or RunPicks(), "of_lag" if origin is None else "on_records"
    if (picks := getattr(held, kind)) is None:
        setattr(held, kind, picks := read_picks_file(path, origin))
    return picks


def saved_picks(case: Case, data: RecordSet | TimeFunctionSet, wanted: bool) -> Picks:
    """The picks that are saved with a case for these data; none unless they are ``wanted``."""
    if not wanted:
        return Picks()
    if (run := _run.get()) and run.on_records is not None:
        return run.on_records
    path = picks_path(case, data)
    with case._log.reading(path.name, partial(single_file, path)):
        return read_picks(path, case.event.time)


def forget_picks(case: Case) -> None:
    """Let a case's hashes follow its picks as they are now, since every run reads them anew."""
    for path in picks_files(case):
        case._log.forget(path.name)


def run_holds_picks() -> bool:
    """Whether this is inside `holding_picks`, where the files need not say which picks apply."""
    return _run.get() is not None


def picked_seismograms(case: Case, replica: bool, wanted: bool) -> tuple[RecordSet, Picks]:
    """A case's body-wave records or replica, with `saved_picks`. Time functions are refused."""
    records = seismograms(case, case.replica() if replica else case.data())
    return records, saved_picks(case, records, wanted)
