"""A hidden earthquake to invert, and a button that reveals it."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.apps.picture import PictureWidget
from workbench.apps.recipe import Recipe, call
from workbench.errors import InputError
from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.methods import mrf
from workbench.methods.mrf.mystery import Mystery, Score
from workbench.methods.mrf.search import Search
from workbench.plots.mrf_overview import Overview
from workbench.plots.mystery import revealed, score_table
from workbench.plots.slip import widest_reach_km

_SPEEDS_KM_S = (1.5, 6.0)


class MysteryExplorer(Explorer):
    """Invert the synthetic earthquake that ``seed`` hides, then reveal it and be scored.

    ``model`` is the slip on screen. ``score`` is None until ``reveal``, and then stays that of the
    first answer, however the controls move afterwards.

    Parameters
    ----------
    seed
        A whole number, zero or more. Each hides another earthquake.
    """

    _saved = ("plane", "speed", "smoothing", "rise_time")

    def __init__(self, seed: int = 1) -> None:
        self.mystery = Mystery(seed)
        rates = self.mystery.rates
        self._view = Overview(rates, None, widest_reach_km(rates))
        self._canvas = Canvas(self._view.figure, self._view.moving, self._view.changing)
        super().__init__()
        self.model: mrf.SlipModel | None = None
        self.score: Score | None = None
        self._tried: dict[mrf.Settings, mrf.SlipModel] = {}

        planes = [(str(each), n) for n, each in enumerate(rates.event.planes or (), start=1)]
        self.plane = controls.plane_switch("strike/dip/rake", 110, options=planes)
        self.speed = controls.slider(
            "rupture velocity (km/s)", "The speed of the circular front", 380, step=0.05
        )
        controls.set_range(self.speed, *_SPEEDS_KM_S, 2.0)
        self.smoothing = controls.Ladder("smoothing", "λ, dimensionless", 255)
        self.smoothing.span(0.001, 2, PILOT_SMOOTHING)
        self.rise_time = controls.Ladder("rise time (s)", "How long each cell slips", 255)
        self.rise_time.span(0.3, 4, 1.0)
        self._watch(self.plane, self.speed, self.smoothing, self.rise_time)
        self.reveal_button = self._button("Reveal", "Hand in the model on screen", self.reveal)
        self.table = widgets.HTML()
        self.answer = PictureWidget()
        self._show_first(
            controls.row(controls.labelled("fault plane", self.plane), self.reveal_button),
            controls.row(self.speed, self.smoothing, self.rise_time),
            self.image,
            self.message,
            self.table,
        )

    @property
    def settings(self) -> mrf.Settings:
        """The settings that the controls show."""
        return mrf.Settings(
            plane=self.plane.value,
            rupture_velocity_km_s=round(self.speed.value, 6),
            smoothing=self.smoothing.value,
            rise_time_s=self.rise_time.value,
        )

    def reveal(self) -> None:
        """Score the controls' model, once, and show the true source."""
        if self.score is None:
            self.score = self.mystery.score(mrf.invert(self.mystery.rates, self.settings))
            self.table.value = score_table(self.score)._repr_html_()
            self.answer = self._still(revealed(self.score))
            self.children, self.reveal_button.disabled = (*self.children, self.answer), True

    def _figure(self) -> Figure:
        return self._view.figure

    def _extra(self) -> dict[str, Any]:
        return {"seed": self.mystery.seed}

    def _set_extra(self, extra: dict[str, Any]) -> None:
        if extra.get("seed") != self.mystery.seed:
            raise InputError(f"is of seed {extra.get('seed')}, not of seed {self.mystery.seed}")

    def _recipe(self) -> Recipe:
        values = self.settings.model_dump(exclude_defaults=True)
        return Recipe(
            "from workbench.methods import mrf\n"
            "from workbench.methods.mrf.mystery import Mystery\n\n"
            f"settings = {call('mrf.Settings', **values)}\n"
            f"model = mrf.invert({self.mystery!r}.rates, settings)\n"
        )

    def _draw(self) -> Callable[[], bytes]:
        settings = self.settings
        self.model = model = self._tried.get(settings) or mrf.invert(self.mystery.rates, settings)
        self._tried = {
            key: each
            for key, each in self._tried.items()
            if (key.smoothing, key.rise_time_s) == (settings.smoothing, settings.rise_time_s)
        } | {settings: model}
        curves, notes = Search(tuple(self._tried.values())), " ".join(model.warnings)
        self.message.value = text_html(f"Variance {model.variance:.4f}. {notes}")
        return lambda: self._canvas.png(self._view.show(model, curves, _SPEEDS_KM_S))
