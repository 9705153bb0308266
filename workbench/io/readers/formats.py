"""Telling what a file is from its content."""

import codecs
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

from workbench.errors import InputError
from workbench.io.readers.specfem import station_line

EVENTS = ("CMTSOLUTION", "NDK", "QUAKEML", "SCML_EVENTS", "TENSORS", "GEOJSON", "EVENT_LIST")
MINISEED_START = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~]{12}|MS\x03")
INVENTORIES = ("STATIONXML", "SEED", "XSEED", "SCML", "STATIONTXT", "RESP")
# Named one by one: ObsPy's own list holds PICKLE, whose mere detection unpickles the file.
WAVEFORMS = (
    *("MSEED", "SAC", "GSE2", "SEISAN", "SACXY", "GSE1", "Q", "SH_ASC", "SLIST", "TSPAIR", "Y"),
    *("SEGY", "SU", "SEG2", "WAV", "WIN", "CSS", "NNSA_KB_CORE", "AH", "PDAS", "KINEMETRICS_EVT"),
    *("GCF", "DMX", "ALSEP_PSE", "ALSEP_WTN", "ALSEP_WTH", "CYBERSHAKE", "KNET", "REFTEK130"),
    "RG16",
)
_HEAD_BYTES = 16384
_MARKS = {
    "STATIONXML": r"<(\w+:)?FDSNStationXML\b",
    "QUAKEML": r"<(\w+:)?quakeml\b",
    "XSEED": r"<xseed\b",
    "SCML": r"<seiscomp\b[\s\S]*<Inventory\b",
    "SCML_EVENTS": r"<seiscomp\b[\s\S]*<EventParameters\b",
    "GEOJSON": r'\A\s*\{(?=[\s\S]*"Feature")(?=[\s\S]*"time"\s*:)[\s\S]*"mag"\s*:',
    "RESP": r"^B050F03\s",
    "STATIONTXT": r"\A#\s*Network\s*\|\s*Station\s*\|",
    "NDK": r"^CENTROID:\s*-?\d+[.,]\d\s*\d",
    "CMTSOLUTION": r"^\s*event\s*name\s*:[\s\S]*^\s*half\s*duration\s*:|^\s*Mrr\s*:\s*[-+−\d.]",
    "SACPZ": r"^\s*(ZEROS|POLES)\s+\d+\s*$",
}
_PROMISING_NAMES = re.compile(
    r"\.(sac|mseed|miniseed|msd|seed|ndk|qml|quakeml|resp|pz|sacpz)$|^(RESP\.|SAC_?PZ)"
    r"|CMTSOLUTION$|^stations?\.xml$|[._][BHLE][HN][ZNE12RT]$",
    re.IGNORECASE,
)
_TO_QUAKEML = "convert it with obspy.read_events(FILE).write('event.xml', 'QUAKEML')"
_UNREAD_CONTENT = {
    rb"\x89HDF\r\n": "an HDF5 file, such as ASDF or PH5, is not read; convert it to miniSEED, "
    "StationXML and QuakeML, for ASDF by writing out the parts of pyasdf.ASDFDataSet(FILE)",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x1f[\x8b\x9d]|\x28\xb5\x2f\xfd": "packed in a way "
    "that is not opened, or without its suffix; unpack it first",
    rb"(?s)\x80[\x02-\x05].{0,40}obspy": "a pickle is not opened, since it can run code; "
    "write it as miniSEED",
    rb"(?ism).{0,300}^(DATA_TYPE +(BULLETIN|EVENT)|NLLOC )": (
        f"this format of events is not read; {_TO_QUAKEML}"
    ),
}
_SPREADSHEET = re.compile(r"(station|event|tensor).*\.(xlsx?|ods)$", re.IGNORECASE)
_EVENT_COLUMNS = (r"\b(date)?time|\borigin", r"\b(lat|evla)", r"\b(lon|evlo)", r"\bdep")
_MECHANISM_COLUMNS = r"\bm?(rr|nn)\b|\brake1?\b"
_PROSE = (".md", ".rst", ".py", ".ipynb", ".html", ".json", ".toml", ".log", ".sh", ".m", ".tex")


def file_format(path: Path) -> str | None:
    """The name of a file's format, or None for a stray file.

    A file that is named like a record or like metadata, and is neither, raises InputError. So does
    one that holds data in a form that is not read.
    """
    if is_picks(path):
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if _is_sac(head):
        return "SAC"
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if wide else "utf-8-sig", "replace")
    if "\0" not in text and path.suffix.lower() in _PROSE:
        is_json = path.suffix.lower() == ".json"
        return "GEOJSON" if is_json and re.search(_MARKS["GEOJSON"], text) else None
    if head.startswith(b"MS\x03"):
        return "MSEED"
    if kind := text_format(text.replace("\0", ""), path.name):
        return kind
    if re.match(rb"\d{6}V", head):
        return "SEED"
    for kind in WAVEFORMS if head else ():
        if kind in ENTRY_POINTS["waveform"] and _may_be(head, kind) and holds_waveforms(path, kind):
            return kind
    for mark, reason in _UNREAD_CONTENT.items():
        if re.match(mark, head) and path.suffix.lower() not in (".nc", ".grd", ".npz"):
            raise InputError(f"{path}: {reason}")
    if _SPREADSHEET.search(path.name):
        raise InputError(f"{path}: a spreadsheet is not read; save it as CSV")
    if _PROMISING_NAMES.search(path.name) or re.match(rb"\d{6}[DRQM][ \0]", head):
        raise InputError(f"{path}: {'damaged: in no known format' if head else 'empty file'}")
    return None


def is_picks(path: Path) -> bool:
    """Whether a file is named ``picks.csv`` or ``anything.picks.csv``."""
    return f".{path.name.lower()}".endswith(".picks.csv")


def text_format(head: str, name: str) -> str | None:
    """The metadata or event format that a text begins like."""
    head = "\n".join(head.splitlines())
    for kind, mark in _MARKS.items():
        if re.search(mark, head, re.IGNORECASE | re.MULTILINE):
            return kind
    lines = [line for line in head.splitlines() if line.strip()][:12]
    listed = [station for line in lines if (station := station_line(line))]
    named = name.upper().startswith("STATIONS")
    if listed and (named or all(_is_specfem(line) for line in lines)):
        return "STATIONS"
    columns = (r"\b(sta|stn|station|code)", r"\b(lat|stla)", r"\b(lon|stlo)")
    for line in (line.lower().replace("_", " ") for line in lines):
        if name.lower().endswith((".csv", ".tsv", ".txt")) and all(
            re.search(column, line) for column in (*_EVENT_COLUMNS, _MECHANISM_COLUMNS)
        ):
            return "TENSORS"
        of_stations = named or re.search(r"\b(sta|stn|station|stla|channel|elev\w*)\b", line)
        timed = all(re.search(column, line) for column in (*_EVENT_COLUMNS, r"\bm(ag|w\b)"))
        if timed and not of_stations and len(line) < 1000 and not line.lstrip().startswith("<"):
            return "EVENT_LIST"
        if all(re.search(column, line) for column in columns):
            return "TABLE" if named or name.lower().endswith((".csv", ".tsv")) else None
    return {"stations": "STATIONS", "stations.csv": "TABLE"}.get(name.lower())


def waveform_plugin(kind: str, function: str) -> Callable[..., Any]:
    """ObsPy's ``isFormat`` or ``readFormat`` for one format.

    Unlike ``obspy.read``, these take a name as it is: never as a pattern or an address.
    """
    distribution = ENTRY_POINTS["waveform"][kind].dist.name
    return buffered_load_entry_point(distribution, f"obspy.plugin.waveform.{kind}", function)


def _may_be(head: bytes, kind: str) -> bool:
    """Spares a large file those of ObsPy's detectors that read a whole line, or every line."""
    line, newline, _ = head.partition(b"\n")
    if kind in ("CSS", "NNSA_KB_CORE"):
        return 280 < len(line) < 300 and b"\0" not in head
    by_line = kind in ("SACXY", "GSE1", "SLIST", "TSPAIR", "PDAS")
    return not by_line or (bool(newline) and b"\0" not in line)


def _is_specfem(line: str) -> bool:
    words = line.split()
    return len(words) == 6 and bool(station_line(line) and re.fullmatch(r"[A-Z]\w?", words[1]))


def _is_sac(head: bytes) -> bool:
    """By the header's version number and first flag, so that a cut-off file is still known."""
    return len(head) >= 424 and any(
        int.from_bytes(head[304:308], order) in (6, 7)
        and int.from_bytes(head[420:424], order, signed=True) in (0, 1, -12345)
        and int.from_bytes(head[340:344], order, signed=True) in (1, 2, 3, 4, 51, -12345)
        for order in ("little", "big")
    )


def holds_waveforms(path: Path, kind: str) -> bool:
    """Whether ObsPy takes the file for waveforms in this format."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return bool(waveform_plugin(kind, "isFormat")(str(path)))
    except Exception:  # a detector that trips over a file has not recognised it
        return False
