"""Live directivity: drag the picks on a pulse, and click a direction to see its regression."""

from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.pair_panel import PairPanel
from workbench.apps.panel import Kept, text_html
from workbench.apps.picture import Gesture
from workbench.apps.recipe import Recipe, for_method
from workbench.apps.values import is_number, plain
from workbench.cases.case import Case
from workbench.cases.saved_picks import read_picks
from workbench.errors import InputError
from workbench.io.picks import write_picks
from workbench.methods import egf
from workbench.methods.egf.analysis import picks_file, saved_lag_picks
from workbench.methods.egf.measures import MEASURE_NAMES, Measured
from workbench.plots.egf import result_table
from workbench.plots.egf_directivity import DirectivityView
from workbench.plots.egf_gallery import MARK_COLOURS, PAGE
from workbench.plots.figure import from_shares, to_shares

_MOST_RESULTS = 12
_HELP = (
    "Drag an onset, peak or end. Click a pulse to drop or restore it, and shift-click to make it "
    "automatic again. Click the map to see a direction's regression."
)


class DirectivityExplorer(PairPanel):
    """The gallery, the correlation map, a regression and the slip profile, under the user's picks.

    Picks are saved at once, where ``workbench run egf`` finds them. ``explorer.result`` is what is
    on screen, without the finite fault.

    Parameters
    ----------
    case
        A loaded case, or anything that `load_case` takes.
    settings
        They set the controls' first values. By default the manifest's.
    small
        The small event, if the case names none.
    replica
        Start on the synthetic replica even if the records are on this machine.
    """

    _saved = ("quantity", "page", "alpha", "waves")

    def __init__(
        self,
        case: Case | str = "neftegorsk-1995",
        settings: egf.Settings | None = None,
        *,
        small: Case | None = None,
        replica: bool = False,
    ) -> None:
        super().__init__(case, settings, small, replica)
        self.result: egf.Result | None = None
        self.direction_deg: tuple[float, float] | None = None
        self._shown: tuple[object, DirectivityView, Canvas] | None = None
        names = {"best fit": ""} | {label: name for name, label in MEASURE_NAMES.items()}
        self.quantity = controls.menu(
            "map of", "The measure of each pulse that is regressed on direction", 170, options=names
        )
        self.page = controls.menu("page", f"{PAGE} pulses a page", 100)
        self.alpha = controls.Ladder("α / chosen α", "Multiplies every window's α", 400)
        self.waves, self.table = controls.row(), widgets.HTML()
        self._functions: egf.RelativeFunctions
        self._take(self._first_functions)
        self._watch(self.quantity, self.page, self.alpha)
        self.image.follows, self.image.hint = True, "click to drop or restore"
        self._show_first(
            controls.row(self.case, self.data, self.quantity, self.page, self.progress),
            controls.row(self.alpha, controls.labelled("waves", self.waves)),
            self.image,
            self.message,
            self.table,
        )

    def pick(self, id: str, **changes: Any) -> None:
        """Set a window's ``use``, ``onset_s``, ``peak_s`` or ``end_s``; None makes it automatic."""
        path = picks_file(self._functions)
        picks = read_picks(path, None).changed(id, **changes)
        for each in self.result.measured if self.result else ():
            onset_s, end_s = (changes.get(k, getattr(each.marks, k)) for k in ("onset_s", "end_s"))
            if each.function.id == id and None not in (onset_s, end_s) and end_s <= onset_s:
                raise InputError(f"{id}: the pulse's end must come after its onset")
        write_picks(path, picks, None)
        self._picks = picks
        self.refresh()

    def _take(self, functions: egf.RelativeFunctions) -> None:
        self._picks = saved_lag_picks(functions)
        self._functions, self.direction_deg = functions, None
        self._results: dict[egf.Settings, egf.Result] = {}
        self._tabled: egf.Result | None = None
        present = [
            p for p in functions.settings.phases if any(t.phase == p for t in functions.traces)
        ]
        self._set_switches(self.waves, [(phase, f"Use {phase} waves", True) for phase in present])
        with self._quietly():
            self.page.options = range(1, (len(functions.traces) - 1) // PAGE + 2)
            self.page.value = 1
            self.alpha.span(1e-3, 1e2, functions.settings.alpha_factor)

    def _grabbed(
        self, view: DirectivityView, gesture: Gesture
    ) -> tuple[Measured | None, str | None, float]:
        """The pulse under a gesture's start, the marker there if any, and the lag reached."""
        if (gallery := view.gallery) is None:
            return None, None, 0.0
        if (each := gallery.function_at(*from_shares(gallery.ax, gesture.start))) is None:
            return None, None, 0.0
        points = {name: gallery.point(each, getattr(each.marks, name)) for name in MARK_COLOURS}
        places = {name: to_shares(gallery.ax, point)[0] for name, point in points.items()}
        lag_s = gallery.lag_s(each, from_shares(gallery.ax, gesture.now)[0])
        return each, gesture.nearest(places), lag_s

    def _released(self, gesture: Gesture) -> None:
        if self._shown is None:
            return
        azimuth, angle = from_shares(self._shown[1].map, gesture.now)
        each, marker, lag_s = self._grabbed(self._shown[1], gesture)
        if each is None:
            inside = 0 <= azimuth <= 360 and 0 <= angle <= 180
            self.direction_deg = (azimuth, angle) if inside else None
        elif gesture.dragged:
            if marker:
                self.pick(each.function.id, **{marker: round(float(lag_s), 4)})
        elif gesture.shift:
            self.pick(each.function.id, use=None, **dict.fromkeys(MARK_COLOURS))
        else:
            self.pick(each.function.id, use=bool(each.reason))

    def _method_settings(self) -> egf.Settings:
        phases = [switch.description for switch in self.waves.children if switch.value]
        if not phases:
            raise InputError("Every wave is switched off.")
        return self._functions.settings.replace(phases=phases, alpha_factor=self.alpha.value)

    def _extra(self) -> dict[str, Any]:
        return {"direction_deg": plain(self.direction_deg)}

    def _set_extra(self, extra: dict[str, Any]) -> None:
        match extra.get("direction_deg"):
            case None:
                self.direction_deg = None
            case [azimuth, angle] if is_number(azimuth) and is_number(angle) and 0 <= angle <= 180:
                self.direction_deg = azimuth % 360, angle
            case _:
                raise InputError("direction_deg must be null, or [azimuth, angle from down]")

    def _paper(self) -> dict[str, Any]:
        """At the paper's α. ``paper_values`` adds the direction, which is in no control."""
        return {"alpha": 1.0} if self._published_direction() else {}

    def _published_direction(self) -> tuple[float, float] | None:
        azimuth = self._published_number("egf", "azimuth_deg")
        angle = self._published_number("egf", "dip_from_down_deg")
        return None if azimuth is None or angle is None else (azimuth % 360, angle)

    def paper_values(self) -> None:
        """Show the regression for the published direction, at the chosen α."""
        self.direction_deg = self._published_direction() or self.direction_deg
        super().paper_values()

    def _recipe(self) -> Recipe:
        (case, replica), settings = self._opened, self._method_settings()
        python = (
            f"{self._deconvolving(self._functions.settings)}"
            f"chosen = settings.replace(phases={settings.phases!r}, "
            f"alpha_factor={settings.alpha_factor})\n"
            "result = egf.analyse(functions, chosen)\n"
        )
        note = f"Both read the picks in {picks_file(self._functions)}." * bool(self._picks.by_name)
        return for_method(python, case, settings, replica, self._small(case), note)

    def _view_of(
        self, result: egf.Result, quantity: str, page: int
    ) -> tuple[DirectivityView, Canvas]:
        if self._shown is None or not self._shown[1].suits(result, quantity):
            view = DirectivityView(result, quantity, page)
            return view, Canvas(view.figure, view.moving, view.changing)
        _, view, canvas = self._shown
        view.show(result, quantity, page)
        return view, canvas

    def _analysed(self, settings: egf.Settings) -> egf.Result:
        """Results are kept, and new picks reuse what was measured on the other pulses."""
        settings = settings.replace(finite_fault=False)  # it would take seconds at every move
        known, functions = self._results.pop(settings, None), self._functions
        if known is None or known.picks != self._picks:
            if known and known.functions:
                functions = known.functions
            elif settings != functions.settings:
                functions = functions.solved(settings)
            known = egf.analyse(functions, picks=self._picks)
        self._results = dict([*self._results.items(), (settings, known)][-_MOST_RESULTS:])
        return known

    def _ahead(self) -> Iterator[Kept]:
        settings, options = self._method_settings(), self.alpha.options
        for index in (self.alpha.index + step for step in (1, -1)):
            if 0 <= index < len(options):
                yield self._picture(
                    self._analysed(settings.replace(alpha_factor=options[index][1]))
                )

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        self.result = result = self._analysed(self._method_settings())
        self.message.value = text_html(_HELP)
        if self._tabled is not result:
            self.table.value = result_table(result, self._opened[0].published)._repr_html_()
            self._tabled = result
        return self._picture(result, self.image.held)

    def _picture(self, result: egf.Result, held: Gesture | None = None) -> Kept:
        page = min(self.page.value, (len(result.measured) - 1) // PAGE + 1)
        layout, direction_deg = (result, self.quantity.value, page), self.direction_deg

        def render() -> bytes:
            if self._shown is None or self._shown[0] != layout:
                self._shown = layout, *self._view_of(*layout)
            _, view, canvas = self._shown
            each, marker, lag_s = self._grabbed(view, held) if held else (None, None, 0.0)
            view.hover(
                view.gallery.point(each, lag_s) if view.gallery and each and marker else None
            )
            view.choose(direction_deg)
            return canvas.png(layout)

        return Kept(None if held else (layout, direction_deg), render)
