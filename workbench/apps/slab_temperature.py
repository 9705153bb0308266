"""A slab's temperatures, live under its rate, age and dip."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.apps.recipe import Recipe, call
from workbench.apps.values import value_of
from workbench.earth.slab_temperature import MODELS, slab_temperature
from workbench.plots.figure import Picture
from workbench.plots.slab_temperature import PUBLISHED, SlabView


class SlabExplorer(Explorer):
    """Models A and B of McGuire et al. (1997) and their variants, with the profile at 565 km.

    ``explorer.field`` and ``explorer.profile`` are what is on screen.

    Parameters
    ----------
    model
        The first model, "A" or "B".
    """

    _controls_say_all = True
    _saved = ("model", "mantle", "rate", "age", "dip", "beyond")

    def __init__(self, model: str = "A") -> None:
        self.field = slab_temperature(model)
        self.profile = self.field.profile()
        super().__init__()
        self.model = controls.menu(
            "model",
            "Choosing one puts the sliders at the paper's values",
            260,
            options=[("A: bends to vertical", "A"), ("B: straight and steep", "B")],
            value=model,
        )
        self.mantle = controls.menu(
            "mantle above",
            "Whether the slab cools the mantle above it",
            240,
            options=[("still, and cooled", "still"), ("kept hot", "hot")],
        )
        self.rate = _slider("rate (cm/yr)", "Convergence, relative to the mantle", 1, 25, 0.5)
        self.age = _slider("age (Ma)", "Of the plate at the trench", 10, 200, 5)
        self.dip = _slider("dip (°)", "In model A, above the bend", 25, 90, 1)
        self.beyond = _slider("end beyond zone (km)", "The paper finds 15 to 20", 5, 40, 0.5)
        self.beyond.value = self.profile.underside.beyond_km
        self._shown: tuple[SlabView, Canvas] | None = None
        self._reset()
        self.model.observe(self._guarded(lambda _: self._reset(redraw=True)), "value")
        self._watch(self.mantle, self.rate, self.age, self.dip, self.beyond)
        self._show_first(
            controls.row(self.model, self.mantle, self.beyond),
            controls.row(self.rate, self.age, self.dip),
            self.image,
            self.message,
        )

    def _reset(self, redraw: bool = False) -> None:
        slab = MODELS[self.model.value]
        with self._quietly():
            self.rate.value, self.age.value = slab.rate_cm_yr, slab.age_ma
            self.dip.value = slab.dip_deg
        if redraw:
            self.refresh()

    def _slab(self) -> dict[str, Any]:
        named = {"rate_cm_yr": self.rate, "age_ma": self.age, "dip_deg": self.dip}
        return value_of(named | {"mantle": self.mantle})

    def _paper(self) -> dict[str, Any]:
        slab = MODELS[self.model.value]
        values = {"rate": slab.rate_cm_yr, "age": slab.age_ma, "dip": slab.dip_deg}
        return values | {name: self._first[0][name] for name in ("mantle", "beyond")}

    def _recipe(self) -> Recipe:
        return Recipe(
            "from workbench.earth.slab_temperature import slab_temperature\n\n"
            f"field = {call('slab_temperature', repr(self.model.value), **self._slab())}\n"
            f"profile = field.profile(beyond_km={value_of(self.beyond)})\n"
        )

    def _draw(self) -> Callable[[], bytes]:
        model = self.model.value
        self.field = field = slab_temperature(model, **self._slab())
        self.profile = profile = field.profile(beyond_km=value_of(self.beyond))
        side = profile.underside
        self.message.value = text_html(
            f"The core is at {profile.coldest_c:.0f} °C. Toward the underside, the end is "
            f"{side.warmer_c:.0f} °C warmer than the zone's edge: {side.gradient_c_km:.1f} °C/km. "
            + PUBLISHED
        )

        def render() -> bytes:
            if self._shown is None:
                figure = Picture(figsize=(9.5, 3.6), layout="constrained")
                view = SlabView(figure)
                self._shown = view, Canvas(figure, view.moving)
            name = f"model {model}" + ", changed" * (field.slab != MODELS[model])
            self._shown[0].show(field, profile, name)
            return self._shown[1].png()

        return render


def _slider(label: str, tip: str, low: float, high: float, step: float) -> widgets.FloatSlider:
    return controls.slider(
        label,
        tip,
        330 if len(label) > 15 else 285,
        min=low,
        max=high,
        step=step,
        readout_format=".1f",
    )
