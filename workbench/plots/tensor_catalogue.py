"""A catalogue's map, its ε and its axes beside the slab (Kuge & Kawakatsu's Figures 2, 9, 14)."""

import math
from typing import Any

import numpy as np
from cmcrameri import cm
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from workbench.catalogues.slab_strain import BAND_DEG, STRAINS, SlabStrain
from workbench.catalogues.tensors import Catalogue
from workbench.errors import InputError
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import plot_net
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.reuse import fix_labels
from workbench.plots.stations import stock_image
from workbench.plots.style import NORMAL, SMALL
from workbench.plots.tensor_diagrams import AXIS_COLOURS, AXIS_MARKERS, project_axes, signed
from workbench.results.table import Table
from workbench.source.decomposition import Array
from workbench.source.tensor import NodalPlane

_MOST_AXES = 2000
_BINS = np.linspace(-0.5, 0.5, 21)
_COLOURS = {"compression": AXIS_COLOURS["P"], "tension": AXIS_COLOURS["T"]}


class _EpsilonMap:
    """Epicentres coloured by ε and sized by magnitude, unbroken by the date line."""

    def __init__(self, ax: Axes, bar_ax: Axes) -> None:
        self._ax, self._image = ax, ax.imshow(np.ones((1, 1, 3)), interpolation="bilinear")
        self._points = ax.scatter([], [], c=[], cmap=cm.vik, vmin=-0.3, vmax=0.3, ec="0.2", lw=0.3)
        ax.xaxis.set_major_formatter(lambda x, _: f"{(x + 180) % 360 - 180:g}".replace("-", "−"))
        ax.locator_params(nbins=5)
        ax.set_anchor("E")
        fix_labels(ax, "longitude (°)", "latitude (°)", 31)
        ax.figure.colorbar(self._points, cax=bar_ax, extend="both")
        bar_ax.tick_params(labelsize=SMALL)
        bar_ax.set_title("ε", fontsize=NORMAL)
        self.changing: list[Artist] = [ax]

    def show(self, catalogue: Catalogue) -> None:
        ordered = np.sort(catalogue.longitude % 360)
        west = ordered[(np.diff(ordered, append=ordered[0] + 360).argmax() + 1) % len(ordered)]
        longitude, latitude = west + (catalogue.longitude % 360 - west) % 360, catalogue.latitude
        squeeze = max(np.cos(np.radians((latitude.min() + latitude.max()) / 2)), 0.2)
        margin = 1 + 0.08 * np.ptp(longitude)
        left, right = longitude.min() - margin, longitude.max() + margin
        bottom, top = max(latitude.min() - margin, -90), min(latitude.max() + margin, 90)
        image = stock_image()
        scale = image.shape[1] / 360
        columns = np.arange(math.floor((left + 180) * scale), math.ceil((right + 180) * scale))
        rows = np.arange(int((90 - top) * scale), math.ceil((90 - bottom) * scale))
        self._image.set_data(0.45 + 0.55 * image[rows][:, columns % image.shape[1]] / 255)
        first, last = columns[0] / scale - 180, (columns[-1] + 1) / scale - 180
        self._image.set_extent((first, last, 90 - (rows[-1] + 1) / scale, 90 - rows[0] / scale))
        found = catalogue.decomposition
        sizes = (14 * (found.magnitude - 4.3)).clip(4) * (1 if len(catalogue) < 500 else 0.5)
        self._points.set(offsets=np.c_[longitude, latitude], sizes=sizes, array=found.epsilon)
        self._ax.set(xlim=(left, right), ylim=(bottom, top), aspect=1 / squeeze)


class _Histogram:
    """ε of all the earthquakes, and of those in compression and in tension."""

    def __init__(self, ax: Axes) -> None:
        self._ax, none = ax, np.zeros(_BINS.size - 1)
        self._steps = {"all": ax.stairs(none, _BINS, fill=True, color="0.8")}
        for name, colour in _COLOURS.items():
            self._steps[name] = ax.stairs(none, _BINS, color=colour, linewidth=1.5)
        zero = ax.axvline(0, color="0.3", linewidth=0.6)
        ax.set_xlim(-0.5, 0.5)
        ax.locator_params(axis="y", integer=True, nbins=6)
        look: dict[str, Any] = {"fontsize": SMALL, "borderpad": 0.3, "handlelength": 1}
        self._key = ax.legend(self._steps.values(), self._steps, loc="upper right", **look)
        fix_labels(ax, "ε", "earthquakes", 31)
        self._title = _title(ax)
        self.changing: list[Artist] = [*self._steps.values(), zero, ax.spines["bottom"], ax.yaxis]
        self.changing += [self._key, self._title]

    def show(self, strain: SlabStrain) -> None:
        epsilon = strain.catalogue.decomposition.epsilon.clip(-0.5, 0.5)
        for (name, steps), text in zip(self._steps.items(), self._key.texts, strict=True):
            values = epsilon if name == "all" else epsilon[strain.strain == name]
            steps.set_data(np.histogram(values, _BINS)[0])
            text.set_text(f"{name} ({len(values):,})")
        self._ax.set_ylim(0, 1.42 * np.histogram(epsilon, _BINS)[0].max())
        self._title.set_text(f"ε = {_mean_and_spread(epsilon)}")


class _Stereonet:
    """T, N and P axes on the lower hemisphere, with a slab's plane and its ±25° band.

    Of more than 2,000 earthquakes an evenly spaced sample is drawn, and the figure says so.
    """

    def __init__(self, ax: Axes) -> None:
        plot_net(ax)
        self._axes = [
            ax.plot([], [], AXIS_MARKERS[name], c=colour, ms=4.5, mew=0.6, alpha=0.8, label=name)[0]
            for name, colour in AXIS_COLOURS.items()
        ]
        self._arcs = {
            tilt: ax.plot([], [], ":" if tilt else "-", c="0.1", lw=1.2 if tilt else 0.7)[0]
            for tilt in np.radians([-BAND_DEG, 0, BAND_DEG])
        }
        self._sample, self._title = ax.text(-1.05, -1.05, "", size=SMALL), _title(ax)
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0.03),
            ncols=3,
            fontsize=SMALL,
            frameon=False,
            handletextpad=0,
        )
        self.changing: list[Artist] = [*self._axes, *self._arcs.values(), self._sample, self._title]

    def show(self, catalogue: Catalogue, slab: NodalPlane | None) -> None:
        step = math.ceil(len(catalogue) / _MOST_AXES)
        points = project_axes(catalogue.decomposition.axes[::step])
        self._sample.set_text(f"1 in {step}" * (step > 1))
        for index, line in enumerate(self._axes):
            line.set_data(*points[:, index].T)
            line.set_markersize(float(np.clip(40 / np.sqrt(len(catalogue)), 1.2, 4.5)))
        angle = np.linspace(1e-6, np.pi - 1e-6, 91)[:, None]
        for tilt, line in self._arcs.items():
            arc = np.empty((0, 2))
            if slab is not None:
                dipping = np.cos(tilt) * slab.down_dip + np.sin(tilt) * slab.normal
                arc = project_axes(np.cos(angle) * slab.along_strike + np.sin(angle) * dipping)
            line.set_data(*arc.T)
        angles = slab and f"strike {round(slab.strike) % 360}°, dip {slab.dip:.0f}°"
        self._title.set_text(f"slab: {angles} ± {BAND_DEG:g}°" if slab else "no single slab")


def _title(ax: Axes) -> Text:
    return ax.text(0.5, 1.03, "", transform=ax.transAxes, ha="center", fontsize=NORMAL)


class CatalogueView:
    """The map, histogram and stereonet of any selection. ``show`` changes only ``changing``."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.figure = figure = Picture(figsize=(9.5, 3.3))
        places = (0.065, 0.18, 0.26, 0.72), (0.335, 0.18, 0.009, 0.72)
        self._map = _EpsilonMap(*map(figure.add_axes, places))
        self._histogram = _Histogram(figure.add_axes((0.45, 0.18, 0.26, 0.72)))
        self._net = _Stereonet(figure.add_axes((0.72, 0.11, 0.28, 0.76)))
        figure.text(0.005, 0.01, plain(catalogue.credit), size=SMALL - 1, color="0.35")
        if catalogue.synthetic:
            mark_synthetic(figure)
        self.changing = [*self._map.changing, *self._histogram.changing, *self._net.changing]

    def show(self, strain: SlabStrain) -> None:
        """Show a selection from the catalogue."""
        if not len(strain.catalogue):
            raise InputError("no earthquake is selected; widen the region, the depths or the sizes")
        self._map.show(strain.catalogue)
        self._histogram.show(strain)
        self._net.show(strain.catalogue, strain.slab)


def catalogue_figure(strain: SlabStrain) -> Picture:
    """The map, the histogram and the stereonet side by side.

    Parameters
    ----------
    strain
        From `slab_strain`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    view = CatalogueView(strain.catalogue)
    view.show(strain)
    return view.figure


def strain_table(strain: SlabStrain) -> Table:
    """The sign of ε against the strain in the slab.

    Parameters
    ----------
    strain
        From `slab_strain`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    groups = {f"in-slab {name}": strain.epsilon(name) for name in STRAINS[:2]}
    groups["both axes in the band, or neither"] = strain.epsilon("neither")
    groups["no slab fitted"] = strain.catalogue.decomposition.epsilon[strain.strain == ""]
    rows = [
        (
            name,
            f"{len(values):,}",
            _mean_and_spread(values),
            f"{values.std(ddof=1) / np.sqrt(len(values)):.3f}" if len(values) > 1 else "",
            f"{np.mean(values < 0):.0%}",
        )
        for name, values in groups.items()
        if len(values)
    ]
    header = ("strain", "count", "ε, mean ± spread", "error of the mean", "negative")
    return Table(header, rows, notes=[strain.catalogue.credit])


def deep_epsilon_table(catalogue: Catalogue) -> Table:
    """ε at 300 km and deeper in the paper's years and after them, beside the published value.

    Parameters
    ----------
    catalogue
        From `global_catalogue` or `read_catalogue`, or a selection of one.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = [("published, 1977 to January 1991", "", "−0.04 ± 0.14")]
    spans = {"1977 to January 1991": ("1977", "1991-01"), "since then": ("1991-02", "2200")}
    for name, dates in spans.items():
        values = catalogue.select(depth_km=(300, np.inf), dates=dates).decomposition.epsilon
        if len(values):
            whose = "synthetic" if catalogue.synthetic else "this catalogue"
            rows.append((f"{whose}, {name}", f"{len(values):,}", _mean_and_spread(values)))
    notes = ["Published: Kuge & Kawakatsu (1992), section 7.2.", catalogue.credit]
    return Table(("", "count", "ε, mean ± spread"), rows, "At 300 km and deeper", notes)


def _mean_and_spread(values: Array) -> str:
    spread = f" ± {values.std(ddof=1):.3f}" if len(values) > 1 else ""
    return signed(values.mean(), 3) + spread
