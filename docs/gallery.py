"""``python docs/gallery.py`` draws the pictures of ``gallery.md`` again, into ``docs/pictures``.

It needs the recorded cases and SCARDEC's functions in the mirror, and takes a few minutes.
"""

import io
import os
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import workbench
from workbench import draw
from workbench.plots.region import local_projection
from workbench.results.point_source import SourceFunction

PICTURES = Path(__file__).with_name("pictures")
_DOTS_PER_INCH = 120


def _save(figure: Figure, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    figure.savefig(drawn := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
    Image.open(drawn).convert("RGB").quantize(256).save(PICTURES / f"{name}.png", optimize=True)


def _scardec(day: str) -> SourceFunction:
    folder = Path(os.environ["WORKBENCH_MIRROR"], "scardec")
    return workbench.read_moment_rate(next(folder.rglob(f"fctmoysource_{day}_*")))


def main() -> None:
    """Draw every picture."""
    PICTURES.mkdir(exist_ok=True)
    kaikoura = workbench.run("mechanism", "kaikoura-2016")
    event = kaikoura.origin.event
    figure = Figure(figsize=(6, 4.6), layout="constrained")
    ax = figure.add_subplot(projection=local_projection(event.latitude, event.longitude))
    draw.slip_map(kaikoura, ax).set_title("Kaikōura, 13 November 2016, from recorded P and SH")
    _save(figure, "slip-map")
    _save(draw.page(kaikoura, reference=_scardec("20161113")), "page")

    case = workbench.load_case("illapel-2015")
    compared = workbench.compare(workbench.run("mechanism", case), case.published_rupture())
    _save(draw.comparison(compared), "comparison")
    _save(draw.page(workbench.run("subevents", "luzon-1985", replica=True)), "subevents")
    deep = workbench.run("mrf", "japan-sea-1994", replica=True)
    _save(draw.nodal_planes(deep), "nodal-planes")


if __name__ == "__main__":
    main()
