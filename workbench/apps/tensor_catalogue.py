"""A catalogue of moment tensors, live under a choice of region, depth, size and years."""

from collections.abc import Callable

import ipywidgets as widgets
from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.apps.values import plain
from workbench.catalogues.slab_strain import REGIONS, fit_slab, slab_strain
from workbench.catalogues.tensors import Catalogue, global_catalogue
from workbench.errors import InputError, suggestion
from workbench.plots.figure import DRAWING
from workbench.plots.tensor_catalogue import CatalogueView, strain_table
from workbench.source.tensor import NodalPlane
from workbench.synthetics.catalogue import synthetic_catalogue

_WORLD = {"latitude": (-90, 90), "longitude": (-180, 180)}
_CHOICES = REGIONS | {
    "world, deep": _WORLD | {"depth_km": (300, 700)},
    "world, intermediate": _WORLD | {"depth_km": (100, 300)},
    "everything": _WORLD | {"depth_km": (-10, 800)},
}
_WIDEST_SLAB_DEG = 20


class CatalogueExplorer(Explorer):
    """The map, ε and axes of a selection, and the sign of ε against the strain in the slab.

    ``explorer.catalogue`` is the whole, and ``explorer.strain`` the selection on screen.

    Parameters
    ----------
    catalogue
        By default Global CMT or, if that is not on this machine, a synthetic one.
    region
        The first choice of its menu, such as "Tonga", "world, deep" or "everything".
    """

    _controls_say_all = True
    _saved = ("region", "box", "depth", "magnitude", "years", "slab", "strike", "dip")

    def __init__(self, catalogue: Catalogue | None = None, region: str | None = None) -> None:
        region = region or ("south of Honshu" if catalogue is None else "everything")
        if region not in _CHOICES:
            raise InputError(f"region {region!r}: {suggestion(region, _CHOICES)}")
        self._notice, self._arguments = "", "" if catalogue is None else "catalogue"
        if catalogue is None:
            try:
                catalogue = global_catalogue()
            except InputError as error:
                catalogue = synthetic_catalogue()
                self._notice = f"{error}. Until then these earthquakes are synthetic."
        self.catalogue = catalogue
        super().__init__()
        offered = [name for name, box in _CHOICES.items() if len(catalogue.select(**box))]
        options = list(dict.fromkeys([*offered, region]))
        self.region = controls.menu(
            "region", "Sets the box and the depths", 230, options=options, value=region
        )
        self.box = {
            side: controls.number(f"{side} (°{sense})", f"The {side}ern edge of the box", 145)
            for side, sense in (("south", "N"), ("north", "N"), ("west", "E"), ("east", "E"))
        }
        self.depth = _span("depth (km)", -10, 800, 10, ".0f")
        self.magnitude = _span(
            "Mw", catalogue.decomposition.magnitude.min(initial=4).clip(-4) // 1, 10, 0.1, ".1f"
        )
        years = catalogue.time.astype("datetime64[Y]").astype(int) + 1970
        self.years = _span("years", years.min(initial=1977), years.max(initial=1991), 1, ".0f")
        self.slab = controls.menu(
            "slab",
            "A fitted slab is the plane through the selected earthquakes",
            230,
            options=[
                ("one fitted plane", "one"),
                ("fitted around each", "each"),
                ("typed", "typed"),
            ],
        )
        self.strike = controls.number("strike (°)", "Of the slab, which dips to its right", 140)
        self.dip = controls.number("dip (°)", "Of the slab", 125, value=45)
        with DRAWING:
            self._view = CatalogueView(catalogue)
            self._canvas = Canvas(self._view.figure, changing=self._view.changing)
        self._load()
        self.region.observe(self._guarded(lambda _: self._load(redraw=True)), "value")
        spans = self.depth, self.magnitude, self.years
        self._watch(*self.box.values(), *spans, self.slab, self.strike, self.dip)
        self._show_first(
            controls.row(self.region, *self.box.values()),
            controls.row(*spans),
            controls.row(self.slab, self.strike, self.dip),
            self.image,
            self.message,
        )

    def _load(self, redraw: bool = False) -> None:
        box = _CHOICES[self.region.value]
        with self._quietly():
            edges = (*box["latitude"], *box["longitude"])
            for control, edge in zip(self.box.values(), edges, strict=True):
                control.value = edge
            self.depth.value = box["depth_km"]
            self.slab.value = "one" if edges[1] - edges[0] <= _WIDEST_SLAB_DEG else "each"
        if redraw:
            self.refresh()

    def _figure(self) -> Figure:
        return self._view.figure

    def _draw(self) -> Callable[[], bytes]:
        south, north, west, east = (control.value for control in self.box.values())
        first, last = (f"{year:.0f}" for year in self.years.value)
        chosen = self.catalogue.select(
            latitude=(south, north),
            longitude=(west, east),
            depth_km=tuple(plain(self.depth.value)),
            magnitude=tuple(plain(self.magnitude.value)),
            dates=(first, last),
        )
        way, notices = self.slab.value, [self._notice]
        self.strike.disabled = self.dip.disabled = way != "typed"
        slab = fit_slab(chosen) if way == "one" else None
        if way == "typed":
            slab = NodalPlane(self.strike.value, self.dip.value, 0)
        elif slab is not None:
            with self._quietly():
                self.strike.value, self.dip.value = round(slab.strike), round(slab.dip)
        elif way == "one":
            notices.append("No one plane fits these, so slabs are fitted around each; or type one.")
        self.strain = strain = slab_strain(chosen, slab)
        lines = "".join(text_html(notice) for notice in notices if notice)
        self.message.value = lines + strain_table(strain)._repr_html_()

        def render() -> bytes:
            self._view.show(strain)
            return self._canvas.png(strain)

        return render


def _span(label: str, low: float, high: float, step: float, form: str) -> widgets.FloatRangeSlider:
    return widgets.FloatRangeSlider(
        value=(low, high),
        min=low,
        max=high,
        step=step,
        description=label,
        tooltip=f"Keep the earthquakes in this range of {label}",
        readout_format=form,
        style={"description_width": "initial"},
        layout={"width": "290px", "margin": "1px 12px 1px 0"},
    )
