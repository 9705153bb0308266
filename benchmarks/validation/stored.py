"""The figures that each part printed when it was last accepted, and how far they may move.

``stored/PART.txt`` holds the text. Words must stay as they are. A number may move by one in its
last place or by a share of itself, whichever is more; ``stored/tolerances.toml`` gives the shares.
"""

import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

FOLDER = Path(__file__).with_name("stored")
_NUMBER = re.compile(r"((?:(?<![\w)])[-+])?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)")
_ROUNDING = 1e-9  # smaller figures are rounding error


def tolerance(part: str) -> float:
    """The share by which a part's numbers may move."""
    shares = tomllib.loads((FOLDER / "tolerances.toml").read_text("utf-8"))
    return shares.get(part, shares.get(part.partition(".")[0], shares["default"]))


def moves(stored: str, found: str, share: float) -> Iterator[str]:
    """Each line that has changed by more than is allowed, as it was and as it is."""
    for then, now in zip_longest(stored.splitlines(), found.splitlines(), fillvalue=""):
        old, new = (_NUMBER.split(" ".join(line.split())) for line in (then, now))
        pairs = zip(old[1::2], new[1::2], strict=False)
        if old[::2] != new[::2] or not all(_near(*pair, share) for pair in pairs):
            yield f"  was: {then}\n  now: {now}"


def _near(stored: str, found: str, share: float) -> bool:
    then, now = (Decimal(text.replace(",", "")) for text in (stored, found))
    last_place = 10.0 ** int(then.as_tuple().exponent)
    return abs(float(now - then)) <= max(1.001 * last_place, share * abs(float(then)), _ROUNDING)
