"""Results and data as pandas, xarray and ObsPy objects."""

from typing import Any


def view_of(subject: Any) -> Any:
    """What a result, a model or a set of data can be turned into."""
    raise NotImplementedError(f"a {type(subject).__name__} has no tables")
