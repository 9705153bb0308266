"""Results and data as pandas, xarray and ObsPy objects: what `workbench.display` calls.

A result's view is made of the same summary, tables and exports that ``workbench run`` writes, so
a result in memory and one that is loaded from its folder give the same.
"""

from typing import Any

from workbench.faulting.slip import Slip
from workbench.views.base import View
from workbench.views.data import DataView
from workbench.views.live import LiveView, method_of
from workbench.views.models import ModelView
from workbench.views.saved import SavedResult


def view_of(subject: Any) -> View:
    """What a result, a model or a set of data can be turned into."""
    if isinstance(subject, SavedResult):
        return subject._view
    if isinstance(subject, Slip):
        return ModelView(subject)
    return LiveView(subject, method) if (method := method_of(subject)) else DataView(subject)
