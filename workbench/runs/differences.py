"""Whether a repeated run gave the same answer, to the precision to which that is known.

Another processor rounds differently, and an iterative search then stops at a slightly different
place. So two values are the same if they differ by no more than one unit in the last place that the
quantity is written to.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbench.results.quantity import Quantity
from workbench.results.result import Result

_NOT_THE_ANSWER = {
    *("version", "versions", "data_hashes", "files", "file_hashes", "source", "egf", "published"),
    *("notices", "notes", "statements", "quantities"),
}
_SENTENCES = {"constraints", "detail", "message", "plane_verdict", "reason"}  # may be reworded
_NAMED_LISTS = {"all_checks", "checks", "pair"}
_ANGLE = re.compile(r"strike|dip|rake|.*_deg|[TNP]")
_UNCERTAINTY = re.compile(r"range|bounds|error|margin|covariance|confidence|share_of_wins")
_SHARE, _SHARE_OF_UNCERTAINTY = 0.01, 0.1
_ANGLE_DEG, _EPSILON, _ZERO = 1.0, 0.01, 1e-9
_JUST_OVER = 1.001


def changed_keys(earlier: Mapping[str, Any], result: Result) -> list[str]:
    """The keys of an earlier ``result.json`` whose values have changed. Added keys do not count."""
    moved = {each["key"] for each in earlier.get("quantities", ()) if _range_moved(each, result)}
    comparer = _Comparer(result.quantities)
    return [
        key
        for key, value in earlier.items()
        if key in moved
        or (key not in _NOT_THE_ANSWER and not comparer.same(value, result.summary.get(key), [key]))
    ]


def _range_moved(stored: Mapping[str, Any], result: Result) -> bool:
    """The ends of a range rest on a few draws, and are known to a tenth of its width."""
    now = result.quantities.get(stored["key"])
    if stored["low"] is None or now is None:
        return False
    if now.interval is None:
        return True
    allowed = _SHARE_OF_UNCERTAINTY * (now.high - now.low) + now.precision
    return max(abs(now.low - stored["low"]), abs(now.high - stored["high"])) > allowed


class _Comparer:
    """Compares parts of two summaries. A ``path`` holds the keys that lead to a part."""

    def __init__(self, quantities: Mapping[str, Quantity]) -> None:
        self.quantities = quantities

    def same(self, then: Any, now: Any, path: list[str], scale: float = 0.0) -> bool:
        name = path[-1]
        if name == "warnings":  # the checks behind them are compared
            return bool(then) == bool(now)
        if name in _NAMED_LISTS and isinstance(then, list) and isinstance(now, list):
            passed = {each["name"]: each["passed"] for each in now}
            return all(passed.get(each["name"]) in (None, each["passed"]) for each in then)
        if isinstance(then, dict) and isinstance(now, dict):
            if not then:
                return not now
            return all(self.same(each, now.get(key), [*path, key]) for key, each in then.items())
        if isinstance(then, list) and isinstance(now, list):
            scale = max(scale, _largest(then))
            pairs = zip(then, now, strict=False)
            return len(then) == len(now) and all(self.same(*each, path, scale) for each in pairs)
        if _is_number(then) and _is_number(now):
            difference = abs(then - now)
            if _ANGLE.fullmatch(name):
                difference = abs((difference + 180) % 360 - 180)
            return difference <= _JUST_OVER * self._tolerance(then, path, scale)
        return then == now or (name in _SENTENCES and type(then) is type(now) is str)

    def _tolerance(self, value: float, path: list[str], scale: float) -> float:
        """The elements of a vector or a matrix are judged against the largest of them."""
        name, size = path[-1], max(abs(value), scale)
        if path[0] in ("settings", "options", "event"):
            return _ZERO * max(size, 1)
        least = _ZERO
        if _ANGLE.fullmatch(name):
            least = _ANGLE_DEG
        elif "epsilon" in name:
            least = _EPSILON
        if any(_UNCERTAINTY.search(key) for key in path):
            return max(_SHARE_OF_UNCERTAINTY * size, least)
        if name in self.quantities:
            return max(replace(self.quantities[name], value=size).precision, _ZERO)
        return least if least > _ZERO else max(_SHARE * size, _ZERO)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _largest(values: list[Any]) -> float:
    sizes = [_largest(each) for each in values if isinstance(each, list)]
    return max([*sizes, *(abs(each) for each in values if _is_number(each))], default=0.0)
