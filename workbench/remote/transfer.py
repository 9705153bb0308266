"""What every download shares: progress, the time-out, and bounded retries."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Any, Self, TypeVar

from workbench.errors import InputError

Progress = Callable[[float, str], None]
"""Told the share that is done, from 0 to 1, and the present stage. It may raise, to cancel."""

_Result = TypeVar("_Result")
_TIMEOUT_S = 60.0
_FIRST_WAIT_S = 1.0
LONGEST_WAIT_S = 120.0
_TICK_S = 0.25
_PASSING = (408, 429, 500, 502, 503, 504)


class DownloadError(InputError):
    """A server did not give what was asked of it."""


class Failure(Exception):
    """One request that failed. Its text completes "the server ...".

    ``attempts`` is how often such a request is worth making in all; ``wait_s`` is the pause that
    the server asked for.
    """

    def __init__(self, cause: str, attempts: int = 1, status: int = 0, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.attempts, self.status, self.wait_s = attempts, status, wait_s

    @classmethod
    def answered(cls, status: int, retry_after: str | None = None) -> Self:
        """An HTTP error, with its Retry-After header."""
        name = next((f" ({each.phrase})" for each in HTTPStatus if each == status), "")
        attempts = 4 if status in _PASSING else 1
        return cls(f"answered {status}{name}", attempts, status, _seconds(retry_after))

    @classmethod
    def silent(cls) -> Self:
        """No byte within the time-out."""
        return cls("did not answer in time", 2)

    @classmethod
    def unreachable(cls) -> Self:
        """No connection."""
        return cls("could not be reached", 2)

    @classmethod
    def cut_off(cls) -> Self:
        """A body that ends too soon."""
        return cls("broke off", 4)


def timeout_s() -> float:
    """How long a server may be silent: ``WORKBENCH_TIMEOUT_S``, or a minute."""
    typed = os.environ.get("WORKBENCH_TIMEOUT_S")
    try:
        seconds = float(typed or _TIMEOUT_S)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86400:
        raise InputError(f"WORKBENCH_TIMEOUT_S={typed}: should be a number of seconds above zero")
    return seconds


def persist(request: Callable[[], _Result], waiting: Callable[[str], None]) -> _Result:
    """Make a request, again after each `Failure` that may pass, with pauses that double.

    ``waiting`` is called several times a second during a pause, so that it can cancel.
    """
    attempt = 0
    while True:
        attempt += 1
        try:
            return request()
        except Failure as failure:
            if attempt >= failure.attempts:
                raise
            if failure.wait_s > LONGEST_WAIT_S:
                cause = f"{failure} and asks for a pause of {failure.wait_s:.0f} s"
                raise Failure(cause, failure.attempts, failure.status, failure.wait_s) from None
            cause, wait_s = str(failure), max(failure.wait_s, _FIRST_WAIT_S * 2 ** (attempt - 1))
        end = time.monotonic() + wait_s
        while (left_s := end - time.monotonic()) > 0:
            waiting(f"the server {cause}; trying again in {math.ceil(left_s)} s")
            time.sleep(min(left_s, _TICK_S))


def part(progress: Progress, start: float, end: float) -> Progress:
    """Progress through one step that takes a whole from ``start`` to ``end``."""
    return lambda share, stage: progress(start + share * (end - start), stage)


@contextmanager
def reporting(progress: bool | Progress) -> Iterator[Progress]:
    """The caller's own function; for True a bar, which appears with the first step."""
    bars: list[Any] = []

    def draw(share: float, stage: str) -> None:
        from tqdm import tqdm

        if progress and not bars and share < 1:
            layout = "{percentage:3.0f}% |{bar:20}| {desc}"
            bars.append(stack.enter_context(tqdm(total=1, bar_format=layout, leave=False)))
        for bar in bars:
            bar.n = share
            bar.set_description_str(stage)

    with ExitStack() as stack:
        yield progress if callable(progress) else draw


def _seconds(retry_after: str | None) -> float:
    """Retry-After holds either seconds or a date."""
    text = (retry_after or "0").strip()
    try:
        if text.isdecimal():
            return float(text)
        date = parsedate_to_datetime(text)
        return (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
