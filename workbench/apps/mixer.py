"""Two double couples under sliders, with their sum and their P waves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.errors import InputError, suggestion
from workbench.plots.figure import Picture
from workbench.plots.mixer import MixerView
from workbench.plots.tensor_diagrams import signed
from workbench.source.composite import rotated
from workbench.source.decomposition import axis_rotations_deg
from workbench.source.tensor import NodalPlane, kagan_angle_deg
from workbench.synthetics.mixture import PRESETS, Mixture, direct_rays, p_waves

_UNIT_NM = 1e19
_RANGES = {"strike": (0, 360, 0.1), "dip": (0, 90, 0.1), "rake": (-180, 180, 0.1)}


class MixerExplorer(Explorer):
    """The sum of two double couples: its ε, its axes, and P waves that tell the two apart.

    ``explorer.mixture`` and ``explorer.waves`` are what is on screen. ``first`` and ``second``
    hold the sliders for strike, dip, rake and moment.

    Parameters
    ----------
    preset
        The first pair of double couples: a name in ``PRESETS``, such as "Luzon".
    """

    _controls_say_all = True
    _saved = ("preset", "axis", "turn", "first", "second", "delay", "stations")

    def __init__(self, preset: str = "Luzon") -> None:
        if preset not in PRESETS:
            raise InputError(f"preset {preset!r}: {suggestion(preset, PRESETS)}")
        super().__init__()
        self.preset = controls.menu("preset", "Sets every slider", 210, options=list(PRESETS))
        self.preset.value = preset
        self.first, self.second = _sliders("first"), _sliders("second")
        self.delay = _slider("delay (s)", "Of the second subevent", 0, 20, 0.5, ".1f")
        self.axis = controls.menu("about", "An axis of the first", 100, options=list("PNT"))
        tip = "Makes the second a copy of the first, turned about one of its axes"
        self.turn = _slider("turn (°)", tip, 0, 180, 1, ".0f")
        self.stations = widgets.HBox(layout={"flex_flow": "row wrap"})
        self._shown: tuple[MixerView, Canvas] | None = None
        self._load()
        self.preset.observe(self._guarded(lambda _: self._load(redraw=True)), "value")
        for control in (self.axis, self.turn):
            control.observe(self._guarded(lambda _: self._turn()), "value")
        self._watch(*self.first.values(), *self.second.values(), self.delay)
        self._show_first(
            controls.row(self.preset, self.turn, self.axis),
            controls.row(*(self.first[name] for name in _RANGES)),
            controls.row(*(self.second[name] for name in _RANGES)),
            controls.row(self.first["moment"], self.second["moment"], self.delay),
            controls.labelled("stations", self.stations),
            self.image,
            self.message,
        )

    def _load(self, redraw: bool = False) -> None:
        preset = PRESETS[self.preset.value]
        with self._quietly():
            rows = zip((self.first, self.second), preset.planes, preset.moments_nm, strict=True)
            for sliders, plane, moment_nm in rows:
                _set_plane(sliders, plane)
                sliders["moment"].value = moment_nm / _UNIT_NM
            self.delay.value = preset.delay_s
            self.axis.value, self.turn.value = preset.turn or (self.axis.value, 0)
            switches = [
                (c, "Show its P wave", c in preset.stations) for c in direct_rays(preset.place)
            ]
            self._set_switches(self.stations, switches)
        self._loaded = self._read(preset)
        if redraw:
            self.refresh()

    def _turn(self) -> None:
        if not self._is_quiet:
            first = self._read(self._loaded).subevents[0]
            with self._quietly():
                _set_plane(self.second, rotated(first, self.axis.value, self.turn.value).planes[0])
            self.refresh()

    def _read(self, base: Mixture) -> Mixture:
        rows = self.first, self.second
        one, two = (NodalPlane(*(round(row[name].value, 9) for name in _RANGES)) for row in rows)
        first_nm, second_nm = (round(row["moment"].value, 9) * _UNIT_NM for row in rows)
        return replace(
            base, planes=(one, two), moments_nm=(first_nm, second_nm), delay_s=self.delay.value
        )

    def _paper(self) -> dict[str, Any]:
        return {"preset": self.preset.value}

    def paper_values(self) -> None:
        """Put every slider back at the chosen preset."""
        with self._working:
            self._load(redraw=True)

    def _draw(self) -> Callable[[], bytes]:
        self.mixture = mixture = self._read(self._loaded)
        on = {switch.description for switch in self.stations.children if switch.value}
        self.waves = waves = p_waves(mixture, [c for c in direct_rays(mixture.place) if c in on])
        tension, null, pressure = axis_rotations_deg(*mixture.subevents)
        self.message.value = text_html(
            f"ε = {signed(mixture.tensor.epsilon, 3)}. From the first to the second, T turns "
            f"{tension:.1f}°, N {null:.1f}° and P {pressure:.1f}°; the Kagan angle is "
            f"{kagan_angle_deg(*mixture.subevents):.1f}°. "
            + mixture.note
            * (mixture == self._loaded)
        )

        def render() -> bytes:
            if self._shown is None:
                figure = Picture(figsize=(9.5, 3.1))
                view = MixerView(figure)
                self._shown = view, Canvas(figure, view.moving)
            self._shown[0].show(mixture, waves)
            return self._shown[1].png(waves.rays)

        return render


def _slider(
    label: str, tip: str, low: float, high: float, step: float, form: str
) -> widgets.FloatSlider:
    slider = controls.slider(label, tip, 290, min=low, max=high, step=step, readout_format=form)
    slider.style.description_width = "108px"
    return slider


def _sliders(which: str) -> dict[str, widgets.FloatSlider]:
    mark, tip = "1" if which == "first" else "2", f"Of the {which} subevent"
    angles = {
        name: _slider(f"{name} {mark} (°)", tip, *span, ".1f") for name, span in _RANGES.items()
    }
    return angles | {"moment": _slider(f"M₀ {mark} (10¹⁹ N m)", tip, 0.05, 2, 0.01, ".2f")}


def _set_plane(sliders: dict[str, widgets.FloatSlider], plane: NodalPlane) -> None:
    """On the sliders' steps, where a browser would move them anyway."""
    for name in _RANGES:
        sliders[name].value = round(getattr(plane, name), 1)
