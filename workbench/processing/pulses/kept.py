"""Moment rate functions kept on disk, so that a panel opens quickly the next time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from workbench.cache import cached
from workbench.cases.case import Case
from workbench.cases.hashes import case_key, settings_hashes
from workbench.cases.saved_picks import forget_picks, run_holds_picks
from workbench.earth.ray import Medium, Ray
from workbench.io.picks import Pick, Picks
from workbench.io.records import Dropped, Station
from workbench.processing.pulses.rates import MomentRate, MomentRates
from workbench.processing.pulses.settings import PulseSettings
from workbench.results.check import Check
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

_TYPES = MomentRates, MomentRate, Event, MomentTensor, NodalPlane, Medium, Ray, Station, Dropped


def kept_rates(
    case: Case, settings: PulseSettings, replica: bool, make: Callable[[], MomentRates]
) -> MomentRates:
    """What ``make`` gives, unless it has before for these files, picks and settings."""

    def inputs() -> tuple[Any, ...] | None:
        if (files := case_key(case)) is None:
            return None
        named = tuple(settings_hashes(case, settings).items())
        return "rates", files, replica, settings.data_key(), named

    def storable() -> tuple[MomentRates, tuple[tuple[str, Pick], ...]]:
        rates = make()
        bare = replace(rates, picks=None, settings=None)  # type: ignore[arg-type]
        return bare, tuple(rates.picks.by_name.items())

    if run_holds_picks():
        return make()
    forget_picks(case)
    if (expected := inputs()) is None:
        return make()
    # The case may first read its files in `make`, and find them changed.
    rates, picks = cached(
        expected, storable, (*_TYPES, Pick, Check), keep=lambda: inputs() == expected
    )
    return replace(rates, picks=Picks(dict(picks)), settings=settings)
