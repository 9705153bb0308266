"""The two tables of numbers that everything in this package offers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from workbench.io.records import Dropped
from workbench.results.convertible import Makers
from workbench.results.inputs import dropped_frame
from workbench.results.wording import data_kind

if TYPE_CHECKING:
    import pandas


def rows_and_dropped(
    rows: Sequence[Mapping[str, Any]], dropped: Iterable[Dropped], synthetic: bool
) -> Makers[pandas.DataFrame]:
    """The tables "rows" and "dropped" of ``to_dataframe``."""
    import pandas

    return {
        "rows": lambda: pandas.DataFrame(rows).assign(data=data_kind(synthetic)),
        "dropped": lambda: dropped_frame(dropped, synthetic),
    }
