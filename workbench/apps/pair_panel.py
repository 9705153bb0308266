"""A panel on an earthquake's records, deconvolved by those of a small one."""

from workbench.apps.case_panel import CasePanel, first_data
from workbench.apps.recipe import opening
from workbench.cases.case import Case
from workbench.methods import egf


class PairPanel(CasePanel):
    """A subclass makes its controls, and then passes ``_first_functions`` to its ``_take``."""

    def __init__(
        self, case: Case | str, settings: egf.Settings | None, small: Case | None, replica: bool
    ) -> None:
        first, replica = first_data(case, replica)
        self._first_functions = egf.deconvolve(first, settings, egf=small, replica=replica)
        super().__init__(first, replica, lambda each: each.egf is not None)
        self._given = first, small

    def _take(self, functions: egf.RelativeFunctions) -> None:
        """Set the controls to suit these functions."""
        raise NotImplementedError

    def _small(self, case: Case) -> Case | None:
        """The small event that was given, which belongs to the first case alone."""
        return self._given[1] if case is self._given[0] else None

    def _open(self, case: Case, replica: bool) -> None:
        self._take(egf.deconvolve(case, egf=self._small(case), replica=replica))

    def _deconvolving(self, settings: egf.Settings) -> str:
        """Python that makes the ``functions`` of the case on screen."""
        case, replica = self._opened
        small = self._small(case)
        return (
            f"{opening(case, settings, small)}"
            f"functions = egf.deconvolve(case, settings, egf={small and 'small'}, "
            f"replica={replica})\n"
        )
