"""A relocated cluster that can be turned."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.apps.picture import Gesture
from workbench.methods.location import Plane, Relocation
from workbench.methods.location.plane import WELL_LOCATED_KM
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic
from workbench.plots.location import describe_plane
from workbench.plots.location_view import ClusterView, presets

_DEGREES_PER_PICTURE = 240.0


class ClusterExplorer(Explorer):
    """95% ellipsoids in three dimensions. Drag the picture, move a slider or press a preset.

    Parameters
    ----------
    relocation
        From `location.relocate`.
    plane
        The plane through the aftershocks, from `location.fit_plane`.
    largest_km
        Background events and aftershocks with a longer semi-axis, in km, are not drawn.
    """

    _controls_say_all = True
    _saved = ("azimuth", "elevation", "background")

    def __init__(
        self,
        relocation: Relocation,
        plane: Plane | None = None,
        largest_km: float = WELL_LOCATED_KM,
    ) -> None:
        figure = Picture(figsize=(7.2, 4.9), layout="constrained")
        ax = figure.subplots()
        self.view = ClusterView(ax, relocation, plane, largest_km)
        self.view.legend(figure)
        marks = [mark_synthetic(ax)] if relocation.synthetic else []
        self._canvas = Canvas(figure, [*self.view.moving, *marks])
        super().__init__()
        self._arguments = f"relocation, {plane and 'plane'}, {largest_km!r}"
        self._caption = "Drag to turn. " + (describe_plane(plane) if plane else "")
        whole = {"step": 1, "readout_format": ".0f"}
        self.azimuth = controls.slider("azimuth (°)", "Of the eye", 310, max=360, **whole)
        self.elevation = controls.slider(
            "elevation (°)", "Of the eye; 90 is a map", 310, min=-90, max=90, **whole
        )
        self.background = controls.tick_box(
            "background events",
            "Show the earthquakes outside the sequence",
            value=True,
            disabled="background" not in self.view.kinds,
        )
        views = presets(plane)
        self.presets = {
            name: self._button(name, "Turn to this view", partial(self.turn_to, *angles))
            for name, angles in views.items()
        }
        self._grip: tuple[tuple[float, float], float, float] | None = None
        self.image.follows = True
        self.azimuth.value, self.elevation.value = map(round, views["map"])
        self._watch(self.azimuth, self.elevation, self.background)
        self._show_first(
            controls.row(*self.presets.values(), self.background),
            controls.row(self.azimuth, self.elevation),
            self.image,
            self.message,
        )

    def turn_to(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Put the eye at an azimuth and an elevation, to the nearest degree."""
        with self._quietly():
            self.azimuth.value, self.elevation.value = (
                round(azimuth_deg) % 360,
                round(elevation_deg),
            )
        self.refresh()

    def _dragging(self) -> None:
        if self.image.held:
            self._released(self.image.held)
        else:
            self._grip = None

    def _released(self, gesture: Gesture) -> None:
        """The near side follows the pointer, so the eye goes the other way."""
        if self._grip is None or self._grip[0] != gesture.start:
            self._grip = gesture.start, self.azimuth.value, self.elevation.value
        (x, y), azimuth_deg, elevation_deg = self._grip
        self.turn_to(
            azimuth_deg + _DEGREES_PER_PICTURE * (gesture.now[0] - x),
            elevation_deg + _DEGREES_PER_PICTURE * (gesture.now[1] - y),
        )

    def _figure(self) -> Figure:
        return self._canvas.figure

    def _draw(self) -> Callable[[], bytes]:
        angles = self.azimuth.value, self.elevation.value
        without = [] if self.background.value else ["background"]
        self.message.value = text_html(self._caption)

        def render() -> bytes:
            self.view.show(*angles, without)
            return self._canvas.png()

        return render
