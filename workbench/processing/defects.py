"""The stretches of a channel that do not show the ground's motion: gaps, clipping, dead spells."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.io import clipping
from workbench.io.records import Channel, Dropped

_SHORTEST_DEAD, _SURELY_DEAD, _BESIDE = 10, 100, 40  # samples
_BY_CHANCE = 1e-9


class UnusableRecord(Exception):
    """A sensor cannot give the motion that was asked for. The message is the reason."""

    def __init__(self, kind: str, detail: str, channel: str = "") -> None:
        super().__init__(f"{kind} for {channel}: {detail}" if channel else f"{kind}: {detail}")
        self.kind = kind

    def dropped(self, id: str) -> Dropped:
        """The window that is lost by it."""
        return Dropped(id, str(self), self.kind)


@contextmanager
def in_the_egf() -> Iterator[None]:
    """Say of any unusable record that it is the small event's."""
    try:
        yield
    except UnusableRecord as fault:
        fault.args = (f"{fault}, in the EGF",)
        raise


@dataclass(frozen=True, eq=False)
class Defect:
    """The sorted indices of a channel's bad samples of one kind, and the words for them."""

    indices: NDArray[np.intp]
    kind: str
    wording: str

    def fault(self, channel: Channel, left: int = 0, right: int | None = None) -> UnusableRecord:
        """What to raise for ``indices[left:right]``."""
        indices = self.indices[left:right]
        count = f"{indices.size} sample{'s' * (indices.size > 1)}"
        time_s = channel.start_s + indices[0] * channel.interval_s
        words = self.wording.format(code=channel.id.rpartition(".")[2], count=count)
        places = 0 if abs(time_s) >= 100 else 1
        return UnusableRecord(self.kind, f"{words} at {time_s:.{places}f} s")


def find_defects(channel: Channel, full_scale: float | None) -> tuple[Defect, ...]:
    """What is wrong with a channel, and where. ``full_scale`` is ``clipping.full_scale``'s."""
    samples = channel.samples
    at_limit = clipping.at_limit(samples)
    masks = {
        ("clipped", "{code} sits at its limit for {count}"): at_limit,
        ("clipped", "{code} is near the digitiser's full scale for {count}"): (
            clipping.near_full_scale(samples, full_scale)
        ),
        ("gap", "{code} lacks {count}"): ~np.isfinite(samples),
        ("gap", "{code} is a straight line, as in a filled gap, for {count}"): _filled(samples),
        ("dead", "{code} does not move for {count}"): _dead(samples) & ~at_limit,
    }
    return tuple(Defect(np.flatnonzero(bad), *words) for words, bad in masks.items() if bad.any())


def usable_stretch(
    channel: Channel, defects: tuple[Defect, ...], needed: tuple[float, float]
) -> tuple[int, int]:
    """The first index and the one after the last of the usable samples around ``needed``."""
    code, size = channel.id.rpartition(".")[2], channel.samples.size
    begin, end = ((time_s - channel.start_s) / channel.interval_s for time_s in needed)
    if begin < -0.5:
        raise UnusableRecord(
            "too short",
            f"{code} starts at {channel.start_s:.1f} s, and {needed[0]:.1f} s is needed",
        )
    if end > size - 0.5:
        end_s = channel.start_s + (size - 1) * channel.interval_s
        raise UnusableRecord(
            "too short", f"{code} ends at {end_s:.1f} s, and {needed[1]:.1f} s is needed"
        )
    first, after = 0, size
    for defect in defects:
        left, right = np.searchsorted(defect.indices, [round(begin), round(end) + 1])
        if right > left:
            raise defect.fault(channel, left, right)
        if left > 0:
            first = max(first, int(defect.indices[left - 1]) + 1)
        if right < defect.indices.size:
            after = min(after, int(defect.indices[right]))
    return first, after


def _dead(samples: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Constant runs that neither coarse rounding nor a synthetic's lack of noise explains."""
    smallest_step = clipping.resolution(samples)
    if not np.isfinite(smallest_step):
        return np.isfinite(samples)
    dead = np.zeros(samples.size, bool)
    steps = np.diff(samples)
    still = clipping.runs(steps == 0)
    noiseless = clipping.starts_at_rest(samples)
    still = still[still[:, 1] - still[:, 0] >= _SHORTEST_DEAD]
    if still.size and _pulses_on_zero(samples):
        still = still[samples[still[:, 0]] != 0]
    for first, last in still:
        step = max(smallest_step, float(np.spacing(np.float32(abs(samples[first])))))
        brisk = (0.99 if last - first >= _SURELY_DEAD else 3) * step
        sides = (steps[max(first - _BESIDE, 0) : first][::-1], steps[last : last + _BESIDE])
        sides_seen = [side[np.isfinite(side)] for side in sides]
        abrupt = [
            _jumps(side, step) or (not noiseless and np.median(np.abs(side)) >= brisk)
            for side in sides_seen
            if side.size >= _SHORTEST_DEAD
        ]
        dead[first : last + 1] = bool(abrupt) and all(abrupt)
    return dead


def _filled(samples: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Sloping runs, straight to within rounding, amid samples too rough to be so by chance."""
    filled = np.zeros(samples.size, bool)
    if samples.size < _BESIDE or clipping.starts_at_rest(samples):
        return filled
    bends = np.diff(samples.astype(float), 2)
    rounding = 3 * float(np.spacing(np.float32(clipping.peak(samples))))
    step = clipping.resolution(samples)
    tolerance = max(1.5 * step, rounding)
    straight = np.abs(bends) <= tolerance
    between = straight[:-6] & straight[1:-5] & straight[5:-1] & straight[6:]
    straight[3:-3] |= between & (np.abs(bends[3:-3]) <= 2.5 * step)  # counts are cut toward zero
    first, after = clipping.runs(straight).T
    so_far = np.append(0, np.cumsum(straight))
    left, right = np.maximum(first - _BESIDE, 0), np.minimum(after + _BESIDE, bends.size)
    share = np.maximum(
        (so_far[first] - so_far[left] + 1) / (first - left + 1),
        (so_far[right] - so_far[after] + 1) / (right - after + 1),
    )
    long = (after - first >= _SHORTEST_DEAD - 2) & (share < 0.6)
    suspects = long & (share ** (after - first) < _BY_CHANCE)
    for a, b, c, d in zip(*(each[suspects] for each in (left, first, after, right)), strict=True):
        sides, steps = (bends[a:b], bends[c:d]), np.diff(samples[b + 2 : c])
        noisy = all(np.count_nonzero(np.diff(side > 0)) > 2 for side in sides)
        clear = noisy and (
            min(np.median(np.abs(side)) for side in sides) > 10 * rounding
            or clipping.are_counts(samples[a:d])
        )
        sloping = (steps > 0).any() != (steps < 0).any() and np.count_nonzero(steps) > 1
        index, run = np.arange(c - b), samples[b + 1 : c + 1].astype(float)
        misfit = np.abs(run - np.polyval(np.polyfit(index, run, 1), index))
        filled[b + 1 : c + 1] = clear and sloping and np.quantile(misfit, 0.8) <= tolerance
    return filled


def _pulses_on_zero(samples: NDArray[np.floating]) -> bool:
    """Whether a record is computed pulses set into zeros, whose ripple would pass for noise."""
    at_both_ends = not samples[:_SHORTEST_DEAD].any() and not samples[-_SHORTEST_DEAD:].any()
    return bool(at_both_ends and np.mean(samples == 0) > 1 / 3 and not clipping.are_counts(samples))


def _jumps(steps: NDArray[np.floating], smallest_step: float) -> bool:
    """Whether the first step leaps to a level about which the others are noise."""
    usual = float(np.median(np.abs(steps)))
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    return bool(turns > 2 and usual > 0 and abs(steps[0]) > 10 * max(usual, smallest_step))
