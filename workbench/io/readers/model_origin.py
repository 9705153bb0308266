"""Whose a model in a file is, and when and where its earthquake began."""

import re
from dataclasses import dataclass

from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.results.origin import Origin
from workbench.source.event import Event

UNDATED = UTCDateTime(0)
"""The origin time of a model whose file gives no date."""

_OURS = re.compile(r"source-workbench, from (recorded|synthetic) data\.[ \t]*(.*)")
_REWRITTEN = re.compile(r"source-workbench, from a published model \[(.*?)\]\.[ \t]*(.*)")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?")
_YEAR_FIRST = re.compile(r"\b(\d{4})[/-](\d\d?)[/-](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"\b(\d\d?)/(\d\d?)/(\d{4})\b")


@dataclass(frozen=True)
class PublishedOrigin(Origin):
    """The earthquake of someone else's model, which is no result from our data."""

    synthetic: bool = False

    @property
    def data(self) -> str:
        """The word "published"."""
        return "published"


@dataclass(frozen=True)
class Authorship:
    """Who made a model. ``credit`` is empty for one of our own results."""

    credit: str
    synthetic: bool = False
    note: str = ""

    @classmethod
    def of(cls, comments: str, credit: str) -> "Authorship":
        """What our writers say in a file's comments. Any other file gets ``credit``."""
        if found := _OURS.search(comments):
            return cls(credit="", synthetic=found[1] == "synthetic", note=found[2].strip())
        if found := _REWRITTEN.search(comments):
            return cls(credit=found[1], note=found[2].strip())
        return cls(credit)

    def origin(self, event: Event) -> Origin:
        """The event, with the word for its kind of data."""
        return PublishedOrigin(event) if self.credit else Origin(event, self.synthetic)

    def noting(self, sentences: list[str]) -> str:
        """The file's own note, followed by what had to be assumed in reading it."""
        new = [each for each in dict.fromkeys(sentences) if each not in self.note]
        return " ".join([self.note, *new]).strip()


def has_time_of_day(time: UTCDateTime) -> bool:
    """False for midnight sharp, which stands for a file that gives only a date, or none."""
    return bool(time != UTCDateTime(time.date))


def split_at_time(text: str, where: str) -> tuple[str, UTCDateTime]:
    """The words before a time or a date, and that time. SRCMOD writes the month first.

    >>> name, time = split_at_time("Norcia 10/30/2016", "a.fsp")
    >>> name, str(time.date)
    ('Norcia', '2016-10-30')
    """
    try:
        if found := _ISO_TIME.search(text):
            time = UTCDateTime(found[0].replace(" ", "T"))
        elif found := _YEAR_FIRST.search(text):
            time = UTCDateTime(int(found[1]), int(found[2]), int(found[3]))
        elif found := _YEAR_LAST.search(text):
            month, day = int(found[1]), int(found[2])
            if month > 12:
                month, day = day, month
            time = UTCDateTime(int(found[3]), month, day)
        else:
            return text.strip(), UNDATED
    except (ValueError, TypeError) as error:
        raise InputError(f"{where}: {text.strip()[:80]!r} holds no valid date") from error
    return " ".join(text[: found.start()].split()), time
