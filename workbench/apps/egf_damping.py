"""The live choice of Tikhonov's α on one window."""

from collections.abc import Callable

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.pair_panel import PairPanel
from workbench.apps.panel import text_html
from workbench.apps.recipe import Recipe
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.methods import egf
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.plots.egf_damping import DampingView


class DampingExplorer(PairPanel):
    """Eq. 4's balance, the filter, the pulse and the fit, live under α and added noise.

    ``explorer.window`` is the deconvolution on screen.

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

    _controls_say_all = True
    _saved = ("choice", "others", "alpha", "noise")

    def __init__(
        self,
        case: Case | str = "neftegorsk-1995",
        settings: egf.Settings | None = None,
        *,
        small: Case | None = None,
        replica: bool = False,
    ) -> None:
        super().__init__(case, settings, small, replica)
        self.window: Deconvolution | None = None
        self._made: object = None
        self._shown: tuple[object, DampingView, Canvas] | None = None
        self.choice = controls.menu("window", "The station and wave", 230)
        self.others = controls.tick_box(
            "other methods", "Overlay the water-level, damped and non-negative solutions"
        )
        self.alpha = controls.Ladder("α / chosen α", "At 1, α is the marked root of eq. 4", 480)
        self.alpha.span(1e-4, 1e3, 1.0)
        self.noise = controls.slider(
            "added noise (÷ peak)",
            "Its rms over the EGF's peak; for replicas only",
            360,
            max=0.3,
            step=0.01,
        )
        self._take(self._first_functions)
        self._watch(self.choice, self.others, self.alpha, self.noise)
        self._show_first(
            controls.row(self.case, self.data, self.choice, self.others, self.progress),
            controls.row(self.alpha, self.noise),
            self.image,
            self.message,
        )

    def _take(self, functions: egf.RelativeFunctions) -> None:
        ids = [trace.id for trace in functions.traces if trace.deconvolution]
        if not ids:
            raise InputError(
                f"{functions.case.name}: holds time functions, and nothing to deconvolve"
            )
        self.functions = functions
        with self._quietly():
            self.choice.options, self.choice.value = ids, ids[0]
            self.noise.value, self.noise.disabled = 0, not functions.synthetic

    def _method_settings(self) -> egf.Settings:
        return self.functions.settings

    def _recipe(self) -> Recipe:
        return Recipe(
            f"{self._deconvolving(self.functions.settings)}"
            f"window = functions.with_noise({self.choice.value!r}, {round(self.noise.value, 9)})\n"
            f"alpha = {self.alpha.value} * window.damping.alpha\n"
        )

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        functions, id, noise, factor = (
            self.functions,
            self.choice.value,
            round(self.noise.value, 9),
            self.alpha.value,
        )
        key = functions, id, noise, self.others.value
        if self.window is None or self._made != key[:3]:
            self.window, self._made = functions.with_noise(id, noise), key[:3]
        window = self.window
        misfit = window.problem.misfit(factor * window.damping.alpha)
        share = misfit / window.problem.norm(window.problem.record)
        self.message.value = text_html(f"The misfit is {share:.1%} of the record's norm.")

        def render() -> bytes:
            if self._shown is None or self._shown[0] != key:
                view = DampingView(functions, window, key[3])
                self._shown = key, view, Canvas(view.figure, view.moving)
            self._shown[1].show(factor)
            return self._shown[2].png()

        return render
