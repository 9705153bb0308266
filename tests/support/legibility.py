"""Whether all of a figure's text can be read."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

SMALLEST_PT = 7


def drawn_texts(figure):
    """Each text that is really drawn, with its box in pixels."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)  # which settles the layout
    found, original = {}, Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            found[text] = text.get_window_extent(renderer).frozen()
        original(text, renderer)

    Text.draw = noting
    try:
        figure.draw(renderer)
    finally:
        Text.draw = original
    return found


def faults(figure):
    """Texts that are too small, are cut off, or overlap."""
    boxes = {text: box.padded(-1) for text, box in drawn_texts(figure).items()}
    assert boxes
    found = [f"small: {text.get_text()}" for text in boxes if text.get_size() < SMALLEST_PT]
    for text, box in boxes.items():
        if not all(figure.bbox.contains(*corner) for corner in box.corners()):
            found.append(f"cut off: {text.get_text()}")
    for (one, box), (other, other_box) in combinations(boxes.items(), 2):
        if box.overlaps(other_box):
            found.append(f"overlap: {one.get_text()} and {other.get_text()}")
    return found
