"""One method on one source: from what the user gave to a result with its provenance."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from workbench.cases.case import Case, load_case
from workbench.cases.hashes import data_hashes, settings_hashes
from workbench.cases.overrides import Overrides
from workbench.cases.saved_picks import RunPicks, holding_picks
from workbench.declarations.method import Method, Request
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.progress import say, step
from workbench.results.inputs import Provenance
from workbench.results.result import Result
from workbench.runs.versions import versions
from workbench.storage import file_sha256

Source = Case | str | os.PathLike[str]

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_SHARED_WITH_EGF = ("units", "sensor", "synthetic", "passband")


class UnsuitableData(InputError):
    """A method's own preparation found nothing in the case that it can use."""


@dataclass(frozen=True)
class Job:
    """What the user gave.

    Parameters
    ----------
    source, egf
        The earthquake and any small event: each a `Case`, a name, a manifest or a folder.
    options
        The arguments of `load_case` that were typed beside a source that is no `Case` yet.
    changes
        Settings by name, which rule over the manifest's.
    replica
        Whether to take the synthetic replica even if the records are on this machine.
    """

    source: Source
    egf: Source | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    changes: Mapping[str, Any] = field(default_factory=dict)
    replica: bool = False

    @property
    def overrides(self) -> Overrides:
        """The typed options, checked."""
        if isinstance(self.source, Case):
            return self.source.overrides
        return Overrides.typed(**self.options)

    def cases(self) -> tuple[Case, Case | None]:
        """The earthquake, and the small event if one was given."""
        case = _loaded(self.source, self.options)
        if self.egf is None:
            return case, None
        shared = {key: value for key, value in self.options.items() if key in _SHARED_WITH_EGF}
        return case, _loaded(self.egf, shared)

    def table_for(self, method: Method) -> Path | None:
        """The source, if it is a typed table and the method takes those."""
        if method.from_table is None or not isinstance(self.source, str | os.PathLike):
            return None
        path = Path(self.source)
        return path if path.suffix.lower() in _TABLE_SUFFIXES else None

    def check(self, method: Method) -> None:
        """Refuse bad settings and options before anything is read."""
        method.settings(**self.changes)
        Overrides.typed(**self.options)
        if self.egf is not None and not method.takes_egf:
            raise InputError(
                f"egf {source_name(self.egf)}: the method {method.name} takes no small event"
            )

    def request(self, method: Method) -> Request:
        """The cases, with the changes put over the manifest's settings."""
        case, egf = self.cases()
        settings = method.settings.of(case).replace(**self.changes)
        return Request(case, settings, egf, self.replica)


def _loaded(source: Source, options: Mapping[str, Any]) -> Case:
    return source if isinstance(source, Case) else load_case(source, **options)  # type: ignore[arg-type]


def source_name(source: Source) -> str:
    """The words by which a source was loaded, and by which it can be loaded again."""
    return source.source if isinstance(source, Case) else os.fspath(source)


def solve(method: Method, job: Job, picks: RunPicks | None = None) -> Result:
    """Prepare the data and invert them. ``picks`` stand in for those saved with the case."""
    job.check(method)
    picks = picks or RunPicks()
    case = None
    with step(method.name), holding_picks(picks):
        if method.from_table and (table := job.table_for(method)):
            hashes = input_hashes(method, job)
            result = method.from_table(table, method.settings(**job.changes), job.overrides)
        else:
            request = job.request(method)
            case = request.case
            hashes = settings_hashes(case, request.settings)
            result = method.solve(_prepared(method, request), request.settings)
            hashes = _case_hashes(request) | hashes
    published = case and case.published
    provenance = Provenance(
        source=source_name(job.source),
        egf=None if job.egf is None else source_name(job.egf),
        replica=job.replica,
        options=job.overrides.summary(),
        earth_model=case.earth.name if case else None,
        record_picks={
            name: asdict(pick) for name, pick in (picks.on_records or Picks()).by_name.items()
        },
        published=published.summary(method.name) if published else None,
        data_hashes=hashes,
        versions=versions(),
        case=case,
    )
    return result.with_parts(provenance=provenance)


def _prepared(method: Method, request: Request) -> Any:
    say("preparing the records")
    try:
        return method.prepare(request)
    except InputError as error:
        raise UnsuitableData(str(error)) from error


def input_hashes(method: Method, job: Job) -> dict[str, str]:
    """The hashes of the files that a job would read now."""
    if table := job.table_for(method):
        digest = file_sha256(table)
        return {table.name: digest} if digest else {}
    request = job.request(method)
    return _case_hashes(request) | settings_hashes(request.case, request.settings)


def _case_hashes(request: Request) -> dict[str, str]:
    """Those of a separate small event start with ``egf:``."""
    hashes = data_hashes(request.case)
    if request.egf:
        hashes |= {f"egf:{name}": digest for name, digest in data_hashes(request.egf).items()}
    return hashes
