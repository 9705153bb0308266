"""What the moment rate explorer holds for one case: its functions, its figure and its models."""

from workbench.apps.canvas import Canvas
from workbench.cases.case import Case
from workbench.methods import mrf
from workbench.methods.mrf.inversion import FaultSystem
from workbench.methods.mrf.search import Search, SearchSpace
from workbench.plots.mrf_overview import Overview
from workbench.plots.slip import widest_reach_km
from workbench.processing.pulses.kept import kept_rates

_MOST_MODELS = 300


class Loaded:
    """A case with all its stations. ``search`` is the last one, with the settings that it held."""

    def __init__(
        self,
        case: Case,
        replica: bool,
        settings: mrf.Settings | None = None,
        rates: mrf.MomentRates | None = None,
    ) -> None:
        self.case = case
        if settings is None and rates is not None:
            settings = mrf.Settings.for_data(None, rates.settings)
        self.settings = settings or mrf.Settings.of(case)
        whole = self.settings.replace(exclude=())
        self.rates = rates = rates or kept_rates(
            case, whole, replica, lambda: mrf.moment_rate_functions(case, whole, replica=replica)
        )
        SearchSpace.of(rates, self.settings)  # refuses an event without planes, or too large a grid
        self.view = view = Overview(rates, case.seismicity(), widest_reach_km(rates))
        self.canvas = Canvas(view.figure, view.moving, view.changing)
        self.search: tuple[mrf.Settings, Search] | None = None
        self._system: tuple[mrf.Settings, FaultSystem] | None = None
        self._nearest: dict[int | None, mrf.SlipModel] = {}
        self._models: dict[mrf.Settings, mrf.SlipModel] = {}

    def keep(self, settings: mrf.Settings, model: mrf.SlipModel) -> None:
        """Remember the model for settings that leave nothing open."""
        self._models[settings] = model
        for old in list(self._models)[:-_MOST_MODELS]:
            self._models.pop(old, None)

    def solve(self, settings: mrf.Settings) -> mrf.SlipModel:
        """From the last model on this plane, with the last matrices if only λ has moved."""
        if known := self._models.get(settings):
            return known
        geometry = settings.replace(smoothing=None)
        if self._system is None or self._system[0] != geometry:
            rates = self.rates.without(settings.exclude)
            space = SearchSpace.of(rates, settings)
            fault = space.planes[0], space.speeds_km_s[0], space.rise_times_s[0]
            self._system = geometry, FaultSystem(rates, settings, *fault)
        model = self._system[1].solve(settings.smoothing or 0, self._nearest.get(settings.plane))
        self._nearest[settings.plane] = model
        self.keep(settings, model)
        return model
