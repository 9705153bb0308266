"""A panel with a choice of earthquake, and of its replica or its records."""

from collections.abc import Callable, Mapping
from typing import Any

from workbench.apps import controls
from workbench.apps.explorer import Explorer
from workbench.apps.panel import Report, text_html
from workbench.cases.case import Case, list_cases, load_case
from workbench.cases.published import PublishedValue
from workbench.errors import InputError
from workbench.source.tensor import NodalPlane


def starts_on_replica(case: Case, asked: bool = False) -> bool:
    """Whether a case opens on its replica: if asked to, or if its records are not here."""
    return case.has_replica and (asked or not case.has_records)


def first_data(case: Case | str, replica: bool) -> tuple[Case, bool]:
    """The case that an explorer's arguments name, and whether it opens on its replica."""
    first = case if isinstance(case, Case) else load_case(case)
    return first, starts_on_replica(first, replica)


class CasePanel(Explorer):
    """Has the menus ``case`` and ``data``. Choosing records that are not here fetches them.

    A subclass implements ``_open``, and calls ``_follow_menus`` at the start of ``_draw``.
    """

    band = "body"

    def __init__(self, first: Case, replica: bool, suits: Callable[[Case], bool]) -> None:
        super().__init__()
        served = (each for each in list_cases() if each.serves(self.band))
        others = (each for each in served if each.name != first.name and suits(each))
        cases = [first, *(each for each in others if each.has_records or each.has_replica)]
        options = [(each.name, each) for each in cases]
        self.case = controls.menu("case", "The earthquake", 185, options=options)
        self.data = controls.menu("data", "Records that are not here yet are downloaded", 215)
        self._opened = first, replica
        self._offer_data()
        self._watch(self.case)
        self.data.observe(self._guarded(self._data_chosen), "value")

    def _open(self, case: Case, replica: bool) -> None:
        """Load other data, and set the controls to suit them."""
        raise NotImplementedError

    def _follow_menus(self) -> None:
        case, replica = self.case.value, self.data.value
        if case is not self._opened[0]:
            replica = starts_on_replica(case)
        if (case, replica) != self._opened and (replica or case.has_records):
            self._switch_to(case, replica)

    def _switch_to(self, case: Case, replica: bool) -> None:
        self.cancel()
        self.message.value = text_html(f"Working on {case.name}…")
        self._open(case, replica)
        self._frames.clear()
        self._opened = case, replica
        self._offer_data()
        self._mark_start()

    def _subject(self) -> dict[str, Any]:
        return {"case": self._opened[0].name, "replica": self._opened[1]}

    def _open_subject(self, state: dict[str, Any]) -> None:
        name, replica = ((self._subject() | state)[key] for key in ("case", "replica"))
        if (case := dict(self.case.options).get(name)) is None:
            raise InputError(f"is of the case {name!r}; open the explorer on that case first")
        if (case, replica) != self._opened and not (
            case.has_replica if replica else case.has_records
        ):
            lack = "replica, and it has none" if replica else "records, which are not here"
            raise InputError(f"needs {name}'s {lack}")
        with self._working:
            if (case, replica) != self._opened:
                self._switch_to(case, replica)
            with self._quietly():
                self.case.value = case
            self._offer_data()

    def _published(self, method: str) -> dict[str, PublishedValue]:
        published = self._opened[0].published
        return published.of(method) if published else {}

    def _published_number(self, method: str, key: str) -> float | None:
        """The value, or the middle of a range. A bound alone is no value."""
        if (found := self._published(method).get(key)) is None:
            return None
        if found.value is None and found.low is not None and found.high is not None:
            return (found.low + found.high) / 2
        return found.value

    def _published_fault(self, method: str, planes: Mapping[int, NodalPlane]) -> dict[str, Any]:
        """The published ``speed``, and the number of the ``plane`` nearest to the published one."""
        values: dict[str, Any] = {}
        key = "rupture_velocity_km_s"
        if speed := self._opened[0].paper_settings(method).get(key) or self._published_number(
            method, key
        ):
            values["speed"] = speed
        if (found := self._published(method).get("plane")) and found.plane:
            normal = NodalPlane(found.plane.strike, found.plane.dip, 0).normal
            values["plane"] = max(planes, key=lambda number: abs(planes[number].normal @ normal))
        return values

    def _offer_data(self) -> None:
        (case, replica), options = self._opened, []
        if case.has_replica:
            options.append(("synthetic replica", True))
        if case.has_records or (case.manifest and case.manifest.records):
            options.append(("records" if case.has_records else "records (download)", False))
        with self._quietly():
            self.data.options, self.data.value = options, replica

    def _data_chosen(self, _: object) -> None:
        case = self._opened[0]
        if self._is_quiet:
            return
        if self.data.value or case.has_records:
            self.refresh()
            return

        def job(report: Report) -> None:
            try:
                case.fetch(progress=report)
            finally:
                if case.has_records:  # some data centre may have delivered, though another failed
                    self.refresh()
                else:
                    self._offer_data()

        self._start_job(job)
