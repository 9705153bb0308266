"""A result's table beside the values that a case's manifest gives as published."""

from workbench.cases.published import Published
from workbench.results.result import Result
from workbench.results.table import Table


def result_table_of(result: Result, published: Published | None) -> Table:
    """The table that every method's result has."""
    return result.table(published.summary(result.method) if published else None)
