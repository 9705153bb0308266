"""A new manifest for an event, as commented TOML."""

import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path

from workbench.cases.manifest import FORMAT, Manifest
from workbench.io.schema import check_table
from workbench.remote.fdsn.addresses import RECORD_SERVICES
from workbench.remote.fdsn.plan import CHANNELS, DISTANCES_DEG
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

_SMALLEST_TELESEISMIC = 5.5
_PURPOSES = {"body": "P to sS, with long margins", "long-period": "five hours of surface waves"}


def manifest_text(
    path: Path, event: Event, title: str, credit: str, bands: Sequence[str], services: Sequence[str]
) -> str:
    """The text of a manifest that asks the archives for each band, checked as if read from path."""
    lines = [
        "# `workbench fetch` gets this earthquake's records, and `workbench run` analyses them.",
        "# The manual's pages manifests.md and archives.md describe every key.",
        f"format = {FORMAT}",
        f"title = {_quoted(title)}",
        "",
        "[event]  # the hypocentre, not the centroid",
        *([f"name = {_quoted(event.name)}"] if event.name else []),
        f"time = {str(event.time).rstrip('Z').rstrip('0').rstrip('.')}Z",
        f"latitude = {event.latitude:.8g}",
        f"longitude = {event.longitude:.8g}",
        f"depth_km = {event.depth_km:.8g}",
        *_source(event),
        f"credit = {_quoted(credit)}",
    ]
    for band in dict.fromkeys(bands):
        lines += ["", *_request(event, band, services)]
    text = "\n".join(lines) + "\n"
    check_table(path, tomllib.loads(text), Manifest, FORMAT)
    return text


def _quoted(text: str) -> str:
    r"""A TOML string.

    >>> print(_quoted('a "b"\n'))
    "a \"b\"\u000A"
    """

    def escaped(mark: str) -> str:
        if mark in '"\\':
            return f"\\{mark}"
        if mark.isprintable():
            return mark
        code = 0xFFFD if 0xD800 <= ord(mark) <= 0xDFFF else ord(mark)  # an undecodable byte
        return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"

    return f'"{"".join(map(escaped, text))}"'


def _words(words: Iterable[str]) -> str:
    return f"[{', '.join(map(_quoted, words))}]"


def _plane(plane: NodalPlane) -> str:
    return f"{{ strike = {plane.strike:.6g}, dip = {plane.dip:.6g}, rake = {plane.rake:.6g} }}"


def _source(event: Event) -> list[str]:
    tensor, planes = event.tensor, event.planes
    lines = [] if event.magnitude is None else [f"magnitude = {event.magnitude:.3g}"]
    if planes is None:
        lines += [
            "# No mechanism is known. Type one; the magnitude then counts as Mw:",
            "# planes = [{ strike = 0, dip = 45, rake = 90 }]",
        ]
    elif tensor is None:
        lines.append(f"planes = [{_plane(planes[0])}]  # the magnitude counts as Mw")
    elif _is_couple(tensor, planes[0]):
        lines += [f"planes = [{_plane(planes[0])}]", f"moment_nm = {tensor.moment_nm:.6g}"]
    else:
        lines += [
            f"# nn, ee, dd, ne, nd, ed in N m; the planes are {planes[0]} and {planes[1]}",
            f"tensor_ned_nm = [{', '.join(f'{element:.6g}' for element in tensor.ned_nm)}]",
        ]
    if event.centroid:
        place = ", ".join(f"{value:.8g}" for value in event.centroid)
        lines.append(f"centroid = [{place}]  # latitude, longitude and depth in km")
    times = {"centroid_shift_s": event.centroid_shift_s, "half_duration_s": event.half_duration_s}
    return lines + [f"{key} = {value:.6g}" for key, value in times.items() if value is not None]


def _is_couple(tensor: MomentTensor, plane: NodalPlane) -> bool:
    couple = MomentTensor.from_plane(plane, tensor.moment_nm)
    return bool(abs(couple.matrix - tensor.matrix).max() < 1e-6 * tensor.moment_nm)


def _request(event: Event, band: str, services: Sequence[str]) -> list[str]:
    low, high = DISTANCES_DEG[band]
    distances = f"# distance_deg = [{low:g}, {high:g}]"
    if band == "body" and event.magnitude is not None and event.magnitude < _SMALLEST_TELESEISMIC:
        distances = "distance_deg = [0, 5]  # too small for distant stations"
    return [
        "[[records]]",
        f'band = "{band}"  # {_PURPOSES[band]}',
        "",
        "[records.fdsn]",
        f"services = {_words(services or RECORD_SERVICES)}  # ObsPy's names, or addresses",
        "count = 40  # stations, spread evenly in azimuth",
        distances,
        f"# channels = {_words(CHANNELS[band])}  # the best first",
        '# networks = ["*"]  # all, in place of the global ones',
    ]
