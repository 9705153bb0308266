"""Moment rate functions kept on disk, so that a panel opens quickly the next time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from workbench.cache import cached, stamp
from workbench.cases.case import Case
from workbench.cases.hashes import data_hashes
from workbench.earth.ray import Medium, Ray
from workbench.io.picks import Pick, Picks
from workbench.io.records import Dropped, Station
from workbench.processing.pulses.rates import MomentRate, MomentRates
from workbench.processing.pulses.settings import PulseSettings
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

_TYPES = MomentRates, MomentRate, Event, MomentTensor, NodalPlane, Medium, Ray, Station, Dropped


@cache
def _source() -> tuple[str, ...]:
    """A replica depends on more of the package than the cache itself watches."""
    return tuple(map(stamp, sorted(Path(__file__).parents[2].rglob("*.py"))))


def kept_rates(
    case: Case, settings: PulseSettings, replica: bool, make: Callable[[], MomentRates]
) -> MomentRates:
    """What ``make`` gives, unless it has before for these files, picks and settings."""
    if case.in_memory:
        return make()
    preparing = settings.model_dump_json(include=set(PulseSettings.model_fields))
    which = case.name, str(case.path), repr(case.overrides), replica, case.has_records

    def storable() -> tuple[MomentRates, tuple[tuple[str, Pick], ...]]:
        rates, none = make(), {"picks": None, "settings": None}
        return replace(rates, **none), tuple(rates.picks.by_name.items())  # type: ignore[arg-type]

    inputs = "rates", _source(), tuple(data_hashes(case).items()), which, preparing
    rates, picks = cached(inputs, storable, (*_TYPES, Pick))
    return replace(rates, picks=Picks(dict(picks)), settings=settings)
