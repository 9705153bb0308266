"""What the explorers of slip share: any fault plane, and the rupture played in time."""

import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

from workbench.apps import controls
from workbench.apps.case_panel import CasePanel
from workbench.apps.search_explorer import SearchExplorer
from workbench.apps.values import is_number
from workbench.errors import InputError
from workbench.io.panel_state import write_new
from workbench.plots.figure import DRAWING
from workbench.source.tensor import NodalPlane

_FRAMES, _FRAME_MS, _LAST_FRAME_MS = 40, 120, 1500
_OF_DURATION = 1.2  # how long the rupture is played for


class SlipPanel(CasePanel):
    """Has ``plane``, ``fault_strike`` and ``fault_dip``, and ``play`` and ``time``.

    The two sliders follow the switch between the nodal planes, and turn the fault away from that
    plane. At its right end the time slider shows the final slip.

    A subclass calls ``_make_controls`` and ``_offer``, and implements ``_render_at`` and
    ``_search_planes``.
    """

    file_formats = (*CasePanel.file_formats, "gif")

    def _make_controls(self, angles: str, button_width_px: int) -> None:
        self.plane = controls.plane_switch(angles, button_width_px)
        whole = {"step": 1, "readout_format": ".0f"}
        self.fault_strike, self.fault_dip = (
            controls.slider(f"fault {name} (°)", "Turns the fault", 235, max=high, **whole)
            for name, high in (("strike", 360), ("dip", 90))
        )
        self.time = controls.slider("time (s)", "At its end, the final slip", 225)
        self.play = widgets.Play(max=_FRAMES, interval=_FRAME_MS, show_repeat=False)
        self.play.layout.width, self.play.layout.margin = "80px", "1px 8px 1px 0"
        self.planes_button = self._button(
            "All planes", "A stereonet of misfit over every strike and dip", self.all_planes
        )
        self.stereonet: SearchExplorer | None = None
        self.below = widgets.VBox()
        self._planes: Mapping[int, NodalPlane] = {}
        self.plane.observe(lambda _: self._turn_to(None), "value")
        self.plane.on_msg(lambda *_: self._nodal_clicked())
        self.play.observe(self._played, "value")
        self._watch(self.plane, self.fault_strike, self.fault_dip, self.time)

    def _offer(self, planes: Mapping[int, NodalPlane], number: int, duration_s: float) -> None:
        """Set these controls for other data, under ``_quietly``."""
        self._planes, self.plane.value = planes, number
        self._turn_to(None)
        step = float(f"{_OF_DURATION * duration_s / _FRAMES:.2g}")
        self.time.max, self.time.step = round(_FRAMES * step, 9), step
        self.time.value = self.time.max
        self._close_stereonet()

    def _turn_to(self, angles: tuple[float, float] | None) -> None:
        """Put the sliders at a strike and dip, or else at the nodal plane's."""
        if plane := self._planes.get(self.plane.value):
            strike, dip = angles or (plane.strike, plane.dip)
            with self._quietly():
                self.fault_strike.value, self.fault_dip.value = round(strike) % 360, round(dip)

    def _nodal_clicked(self) -> None:
        """A click on the switch that is on already changes no value."""
        if self._turned:
            self._turn_to(None)
            self.refresh()

    @property
    def _turned(self) -> dict[str, float]:
        """The strike and dip on the sliders, if they are not the nodal plane's."""
        plane = self._planes[self.plane.value]
        strike, dip = round(self.fault_strike.value) % 360, round(self.fault_dip.value)
        nodal = (strike, dip) == (round(plane.strike) % 360, round(plane.dip))
        return {} if nodal else {"strike": strike, "dip": dip}

    @property
    def _time_s(self) -> float | None:
        """None at the slider's end."""
        ended = self.time.value > self.time.max - self.time.step / 2
        return None if ended else round(self.time.value, 9)

    def _played(self, change: Any) -> None:
        """Stop rewinds to frame 0, which stands for the final slip."""
        self.time.value = round((change["new"] or _FRAMES) * self.time.step, 9)

    def _extra(self) -> dict[str, Any]:
        values = {"fault": [*self._turned.values()] or None, "time_s": self._time_s}
        return {key: value for key, value in values.items() if value is not None}

    def _move(self, values: dict[str, Any], extra: dict[str, Any], check: bool = False) -> None:
        """The plane's switch resets the sliders, so they are set after it."""
        fault, time_s = extra.get("fault"), extra.get("time_s")
        if fault is not None and not (
            isinstance(fault, list) and len(fault) == 2 and all(map(is_number, fault))
        ):
            raise InputError("fault must be [strike, dip]")
        if fault and not 0 <= fault[1] <= 90:
            raise InputError(f"fault: the dip is {fault[1]:g}, and must be from 0 to 90")
        if time_s is not None and not (is_number(time_s) and 0 <= time_s <= self.time.max):
            raise InputError(f"time_s must be a number from 0 to {self.time.max:g}")
        with self._working:
            super()._move(values, extra, check)
            if extra or "plane" in values:
                self._turn_to((fault[0], fault[1]) if fault else None)
            if extra:
                self.time.value = self.time.max if time_s is None else time_s

    def _search_planes(self) -> SearchExplorer:
        """A search over strike and dip, with all else as on screen."""
        raise NotImplementedError

    def all_planes(self) -> None:
        """Show a stereonet of misfit under the panel. A click on it turns the fault."""

        def chosen(point: Mapping[str, float]) -> None:
            if point.keys() >= {"strike", "dip"}:
                self._turn_to((point["strike"], point["dip"]))
                self.refresh()

        self._wait_for_picture()
        with self._busy():
            found = self._search_planes()
        self._close_stereonet()
        found.on_choice, found.case.disabled, found.data.disabled = chosen, True, True
        self.stereonet, self.below.children = found, [found]

    def _close_stereonet(self) -> None:
        if found := self.stereonet:
            self.stereonet, self.below.children = None, []
            found.close()

    def _render_at(self, time_s: float | None) -> Callable[[], bytes]:
        """The picture of the model on screen at a time; for None, with its final slip."""
        raise NotImplementedError

    def save_movie(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the rupture on screen as an animated GIF, to a new file unless told."""
        if Path(path).suffix.lower() != ".gif":
            raise InputError(f"{path}: a movie's name must end in .gif")
        self._require_picture(path)
        frames = []
        with self._busy(), self._working, DRAWING:
            self._on_figure = None
            for time_s in (*np.arange(_FRAMES) * self.time.step, None):
                with Image.open(io.BytesIO(self._render_at(time_s)())) as frame:
                    frames.append(frame.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE))
        stream, times_ms = io.BytesIO(), [_FRAME_MS] * _FRAMES + [_LAST_FRAME_MS]
        frames[0].save(
            stream, "gif", append_images=frames[1:], save_all=True, duration=times_ms, loop=0
        )
        return write_new(path, stream.getvalue(), overwrite)

    def _saver(self, kind: str) -> Callable[..., Path]:
        return self.save_movie if kind == "gif" else super()._saver(kind)
