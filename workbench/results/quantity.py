"""The numbers and the verdicts that a result reports, each with one label."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from workbench.results.wording import figures, scientific

Interval = tuple[float, float]
_LARGEST_PLAIN = 1e9


class Level(StrEnum):
    """Where a quantity is shown. All of them are in ``result.json`` and the table of quantities."""

    HEADLINE = "headline"
    """In summaries, and in the result's table."""
    MAIN = "main"
    """In the result's table."""
    DETAIL = "detail"
    """Folded away in the report."""


class Status(StrEnum):
    """What the data say of a quantity."""

    MEASURED = "measured"
    UNRESOLVED = "not resolved"
    """It was solved for, but the data do not constrain it."""
    ASSUMED = "assumed"
    """It was taken from the event or from the settings."""


@dataclass(frozen=True)
class Quantity:
    """A number with its label, unit, precision and 90% interval.

    A quantity is declared once without a value, and `of` gives it one.

    Parameters
    ----------
    key
        Its name in ``result.json`` and in tables for programs.
    label
        Its name for people. It must read well in "The LABEL is 3.4 km/s".
    unit
        Such as "km/s"; empty for a pure number.
    figures
        The significant figures to which it is known.
    decimals
        The decimal places to which it is known, in place of ``figures``.
    level
        Where it is shown.
    lowest_deg
        For an angle that wraps around, where its circle begins: 0 for a strike, -180 for a rake.
    value
        NaN until it is measured.
    low, high
        The 90% interval, or NaN. It holds the value, so that of an angle may pass 360°.
    status
        Whether it was measured, is not resolved, or was assumed.
    published_as
        The key of its published value in a manifest, if that differs from ``key``.

    Examples
    --------
    >>> speed = Quantity("speed_km_s", "speed", "km/s").of(3.412, (2.1, 4.04))
    >>> print(speed)
    3.41 km/s (90% range 2.1 to 4.04)
    """

    key: str
    label: str
    unit: str = ""
    figures: int = 3
    decimals: int | None = None
    level: Level = Level.MAIN
    lowest_deg: float | None = None
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    status: Status = Status.MEASURED
    published_as: str = ""

    def of(
        self,
        value: float | None,
        interval: Interval | None = None,
        *,
        status: Status = Status.MEASURED,
    ) -> Self:
        """This quantity with a value. The interval is widened, if need be, to hold it."""
        if value is None:
            return self
        number = value if isinstance(value, int) else float(value)
        low = high = math.nan
        if interval is not None and status != Status.ASSUMED:
            low = float(min(interval[0], number))
            high = float(max(interval[1], number))
        return replace(self, value=number, low=low, high=high, status=status)

    def at(self, level: Level) -> Self:
        """This quantity, shown at another level."""
        return replace(self, level=level)

    def within(self, prefix: str, part: str, level: Level = Level.MAIN) -> Self:
        """This quantity for one part of a result, such as ``("subevent_1", "subevent 1")``."""
        return replace(
            self,
            key=f"{prefix}_{self.key}",
            label=f"{part}: {self.label}",
            level=Level.DETAIL if self.level == Level.DETAIL else level,
        )

    @property
    def interval(self) -> Interval | None:
        """The 90% interval, if it has one."""
        return None if math.isnan(self.low) else (self.low, self.high)

    @property
    def precision(self) -> float:
        """One unit in the last place that is written. Values that differ by less are the same."""
        if self.decimals is not None:
            return 10.0**-self.decimals
        if self.value == 0:
            return 0.0
        return 10.0 ** (math.floor(math.log10(abs(self.value))) + 1 - self.figures)

    @property
    def heading(self) -> str:
        """The label with its unit, for a table or an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def written(self, number: float) -> str:
        """A value of this quantity, at its precision and without its unit."""
        if self.lowest_deg is not None:
            number = round(number, self.decimals or 0)
            number = (number - self.lowest_deg) % 360 + self.lowest_deg
            number = 180 if number == -180 else number
        if abs(number) >= _LARGEST_PLAIN:
            return scientific(number, self.figures)
        if self.decimals is not None:
            return f"{round(number, self.decimals):z.{max(self.decimals, 0)}f}"
        return figures(number, self.figures)

    @property
    def text(self) -> str:
        """The value, without its unit."""
        return self.written(self.value)

    @property
    def range_text(self) -> str:
        """The 90% interval, without its unit; empty if there is none."""
        if self.interval is None:
            return ""
        if self.lowest_deg is not None and self.high - self.low >= 359:
            return "any angle"
        return f"{self.written(self.low)} to {self.written(self.high)}"

    @property
    def text_with_unit(self) -> str:
        """The value and its unit."""
        space = " " if self.unit not in ("", "°", "%") else ""
        return f"{self.text}{space}{self.unit}"

    def __str__(self) -> str:
        if self.interval is None:
            return self.text_with_unit
        return f"{self.text_with_unit} (90% range {self.range_text})"


class Quantities(Mapping[str, Quantity]):
    """A result's quantities by key, in the order of its table.

    Parameters
    ----------
    quantities
        Those that have no finite value are left out.
    """

    def __init__(self, quantities: Iterable[Quantity] = ()) -> None:
        self._by_key: dict[str, Quantity] = {}
        for each in quantities:
            if each.key in self._by_key:
                raise ValueError(f"the quantity {each.key} is given twice")
            if math.isfinite(each.value):
                self._by_key[each.key] = each

    def __getitem__(self, key: str) -> Quantity:
        return self._by_key[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key)

    def __len__(self) -> int:
        return len(self._by_key)

    def __repr__(self) -> str:
        return f"<{len(self)} quantities>"

    def at(self, *levels: Level) -> list[Quantity]:
        """Those of some levels."""
        return [each for each in self.values() if each.level in levels]

    def measured(self, key: str) -> Quantity | None:
        """One quantity, if the result has it and the data constrain it."""
        found = self.get(key)
        return found if found and found.status == Status.MEASURED else None


@dataclass(frozen=True)
class Statement:
    """A finding that is no single number, such as which nodal plane is the fault.

    Parameters
    ----------
    key
        Its name for programs, and the key of its published value.
    label
        Its name in a table.
    answer
        A few words for the table; empty to leave it out of the table.
    sentence
        The finding in full, for summaries; empty to leave it out of them.
    settled
        Whether the sentence says what is known, or else what the data leave open.
    covers
        The keys of the quantities that the sentence gives, which a summary then does not repeat.
    """

    key: str
    label: str
    answer: str = ""
    sentence: str = ""
    settled: bool = True
    covers: tuple[str, ...] = ()
