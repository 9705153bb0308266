"""``python -m benchmarks.maps``: a slip map with coastlines, against the slip without a map."""

import io
import time
from collections.abc import Callable

from matplotlib.figure import Figure

import workbench
from workbench import draw
from workbench.plots.region import local_projection


def seconds(drawing: Callable[[Figure], object]) -> float:
    """The time to draw on a new figure and to render it."""
    start = time.perf_counter()
    drawing(figure := Figure(figsize=(6.7, 5), layout="constrained"))
    figure.savefig(io.BytesIO(), format="png", dpi=150)
    return time.perf_counter() - start


def main() -> None:
    """Print the times of the first map, of later ones, and of the plain drawing."""
    result = workbench.run("mrf", "flores-sea-1996", replica=True, speed_count=3, resamples=0)
    event = result.origin.event
    projection = local_projection(event.latitude, event.longitude)

    def mapped(figure: Figure) -> None:
        draw.slip_map(result, figure.add_subplot(projection=projection))

    def plain(figure: Figure) -> None:
        draw.slip(result, figure.add_subplot())

    plain_s = min(seconds(plain) for _ in range(5))
    first_s, *later_s = (seconds(mapped) for _ in range(6))
    print(f"slip on the fault: {plain_s:.2f} s")
    for name, taken_s in (("the first map", first_s), ("later maps", min(later_s))):
        print(f"{name}: {taken_s:.2f} s, {taken_s / plain_s:.1f} times that")


if __name__ == "__main__":
    main()
