"""``workbench list`` and ``workbench fetch``."""

import sys
from collections.abc import Sequence

from workbench.cases.case import Case, list_cases, load_case
from workbench.results.table import Table


def _availability(case: Case) -> str:
    if case.has_records:
        return "on this machine"
    if case.manifest and case.manifest.records:
        return "not fetched"
    return "none"


def show_cases() -> None:
    """Print the shipped cases, and whether their records are on this machine."""
    rows = [
        (case.name, _availability(case), "synthetic" if case.has_replica else "", case.title)
        for case in list_cases()
    ]
    print(Table(("case", "records", "replica", "earthquake"), rows))


def fetch(source: str, services: Sequence[str], refresh: bool) -> None:
    """Get a case's records."""
    case = load_case(source)
    for line in case.fetch(sys.stderr.isatty(), services=services, refresh=refresh):
        print(line)
    if case.has_records:
        print(f"{case.name}: the records are on this machine")
    else:
        print(f"{case.name}: its manifest names no records to download")
