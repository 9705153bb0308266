"""What a result was made from: the event, the data and the settings, and where they came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from workbench.display import Brief
from workbench.errors import InputError
from workbench.results.frames import frame_of_columns
from workbench.results.origin import Origin
from workbench.results.wording import data_kind
from workbench.source.event import Event

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Dropped:
    """A file, channel or window that was left out, why in words, and what ``kind`` of reason it is.

    Programs read ``kind``, such as "clipped" or "excluded"; docs/windows.md lists the kinds.
    """

    id: str
    reason: str
    kind: str

    @classmethod
    def of(cls, id: str, kind: str, detail: str) -> Dropped:
        """With a reason that begins with its kind."""
        return cls(id, f"{kind}: {detail}", kind)

    @property
    def detail(self) -> str:
        """The reason, less its kind where it begins with that."""
        return self.reason.removeprefix(f"{self.kind}: ")


def dropped_frame(dropped: Iterable[Dropped], synthetic: bool) -> pandas.DataFrame:
    """What was left out, and why."""
    items = list(dropped)
    columns = {
        "id": [each.id for each in items],
        "kind": [each.kind for each in items],
        "reason": [each.reason for each in items],
    }
    return frame_of_columns(columns).assign(data=data_kind(synthetic))


@dataclass(frozen=True, eq=False)
class Inputs(Brief):
    """The data and the settings of one inversion.

    Parameters
    ----------
    source
        The name of the case, folder or table.
    event
        The earthquake; None for a table of durations that came without one.
    synthetic
        Whether the data are synthetic.
    settings
        Every setting by name, with what was derived filled in.
    used
        The ids of the windows that were fitted.
    dropped
        What was left out.
    notices
        Notes on how the data were read and treated.
    """

    source: str
    event: Event | None
    synthetic: bool
    settings: Mapping[str, Any]
    used: tuple[str, ...] = ()
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The earthquake's name, or else the source's."""
        return (self.event and self.event.name) or self.source

    @property
    def origin(self) -> Origin:
        """The earthquake, and whether its data are synthetic."""
        if self.event is None:
            raise InputError(f"{self.source}: has no hypocentre")
        return Origin(self.event, self.synthetic)


@dataclass(frozen=True, eq=False)
class Provenance(Brief):
    """What is needed to repeat a run, beyond its settings. docs/formats.md describes each field.

    ``case`` is the `Case` that was run, for the figures that show its seismicity or its published
    slip. It is not stored.
    """

    source: str
    egf: str | None = None
    replica: bool = False
    options: Mapping[str, Any] = field(
        default_factory=lambda: dict.fromkeys(("units", "mechanism", "magnitude", "sensor"))
    )
    earth_model: str | None = None
    record_picks: Mapping[str, Any] | None = None
    published: Mapping[str, Any] | None = None
    data_hashes: Mapping[str, str] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    case: Any = None
