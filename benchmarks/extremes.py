"""Every numeric setting of every method at each of its bounds, in 4 GB of address space.

    python -m benchmarks.extremes [--seconds 60] [--record FILE] [METHOD[.SETTING]]...

Each run is of synthetic records, and must end in a result, or in one line with status 2. One that
is still working when its seconds of CPU time are up is listed as slow.

With ``--record``, each outcome is added to a file as soon as it is known, and a later sweep repeats
only the runs that failed, or that were slow in fewer seconds than it allows.
"""

import argparse
import io
import json
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

from support.bounds import numeric, settings_classes

from workbench import cli, forward, load_case
from workbench.commands import run as run_command
from workbench.earth.geodesy import destination
from workbench.io.records import Station
from workbench.methods.mechanism.settings import SHALLOW_ONLY

_MOST_BYTES = 4 * 2**30
_SMALL_FAULT = {"plane": 1, "rupture_velocity_km_s": 3, "smoothing": 0.1}
_CHEAP: dict[str, tuple[str, dict[str, object]]] = {
    "mrf": ("japan-sea-1994", {**_SMALL_FAULT, "phases": "P", "rise_time_s": 1, "resamples": 0}),
    "mechanism": ("japan-sea-1994", {**_SMALL_FAULT, "phases": "P", "max_regions": 1}),
    "egf": ("neftegorsk-1995", {"finite_fault": False, "resamples": 100}),
    "subevents": ("japan-sea-1994", {"phases": "P", "count": 1, "long_period": False}),
    "cmt": ("samoa-1981", {"bands": "mantle", "iterations": 1}),
    "depth": ("samoa-1981", {"resamples": 20, "finiteness": "step"}),
}
_HELD_BY = {  # what would keep a setting from having any effect
    "speed_range_km_s": "rupture_velocity_km_s",
    "speed_count": "rupture_velocity_km_s",
    "rise_times_s": "rise_time_s",
    "depth_reach_km": "long_period",
    "body_mhz": "bands",
    **dict.fromkeys(("duration_s", "rise_ratio", "length_km", "azimuth_deg"), "finiteness"),
}
_PAIRS = {  # whose bounds are not in the schema
    "speed_range_km_s": ("0.05,0.06", "19,20"),
    "mantle_mhz": ("1,1.3", "30,40"),
    "body_mhz": ("1,1.3", "30,40"),
}


def extremes(method: str) -> Iterator[tuple[str, str]]:
    """Each numeric setting, with its least and its greatest value as they would be typed."""
    for name, (count, schema) in numeric(settings_classes()[method]).items():
        low = schema.get("minimum", schema.get("exclusiveMinimum", 0) + 1e-9)
        high = schema.get("maximum", schema.get("exclusiveMaximum", 1) - 1e-9)
        typed = (f"{low},{high}",) if count > 1 else (str(low), str(high))
        yield from ((name, value) for value in _PAIRS.get(name, typed) if name != "seed")


def _capped(arguments: list[str], log: Path, seconds: int) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 5))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), 2)
    sys.exit(cli.main(arguments))


def _shallow_folder(scratch: Path) -> str:
    """Synthetic teleseismic records of a shallow source, which no replica has."""
    event = load_case("neftegorsk-1995").event
    stations = []
    rows = ["network,station,latitude,longitude"]
    for k in range(12):
        latitude, longitude = destination(event.latitude, event.longitude, 45 + 17 * k % 40, 30 * k)
        stations.append(Station("XX", f"S{k}", latitude, longitude))
        rows.append(f"XX,S{k},{latitude},{longitude}")
    folder = scratch / "shallow"
    folder.mkdir()
    forward(event, stations, noise=0.002).write(folder / "records.mseed", "MSEED")
    (folder / "stations.csv").write_text("\n".join(rows))
    plane = event.planes[0]
    (folder / "event.csv").write_text(
        "time,latitude,longitude,depth_km,strike,dip,rake,moment_nm\n"
        f"{event.time},{event.latitude},{event.longitude},{event.depth_km},"
        f"{plane.strike},{plane.dip},{plane.rake},{event.moment_nm}\n"
    )
    return str(folder)


def _arguments(method: str, out: str, changes: dict[str, object]) -> list[str]:
    source, cheap = _CHEAP[method]
    options = []
    if method == "mechanism" and changes.keys() & {*SHALLOW_ONLY, "resamples"}:
        source = _shallow_folder(Path(out).parent)
        cheap = cheap | {"resamples": 2}
        options.append("--units=displacement")
    held = {_HELD_BY.get(name) for name in changes}
    settings = {key: each for key, each in cheap.items() if key not in held} | changes
    options += [f"--set={key}={each}" for key, each in settings.items()]
    return ["run", method, source, "--out", out, *options]


def outcome(method: str, name: str, value: str, seconds: int) -> tuple[str, str]:
    """How a run ends (result, refused, slow or FAILED), and its last words if it gave no result."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments, log = _arguments(method, f"{scratch}/out", {name: value}), Path(scratch, "log")
        run = multiprocessing.get_context("fork").Process(
            target=_capped, args=(arguments, log, seconds)
        )
        run.start()
        run.join()
        lines = log.read_text().splitlines()
    kinds = {0: "result", 2: "refused", -signal.SIGXCPU: "slow"}
    place = [line.strip() for line in lines if line.startswith("  File") and "workbench" in line]
    return kinds.get(run.exitcode or 0, "FAILED"), " ".join(
        place[-1:] + lines[-1:]
    ) if run.exitcode else ""


def settled(record: Path | None, seconds: int) -> dict[str, str]:
    """How each run of an earlier sweep ended, if it need not be repeated."""
    if record is None or not record.exists():
        return {}
    entries = [json.loads(line) for line in record.read_text().splitlines()]
    latest = {entry["run"]: entry for entry in entries}
    return {
        run: entry["kind"]
        for run, entry in latest.items()
        if entry["kind"] in ("result", "refused")
        or (entry["kind"] == "slow" and entry["seconds"] >= seconds)
    }


def main() -> int:
    """Print a line for each run. The status is 1 if any failed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--record", type=Path)
    options = parser.parse_args()
    counts: Counter[str] = Counter()
    known = settled(options.record, options.seconds)
    run_command.png = lambda *_: b""  # the figures are built, but nobody looks at them
    for method in _CHEAP:
        waiting = []
        for name, value in extremes(method):
            if options.only and not {method, f"{method}.{name}"} & set(options.only):
                continue
            if kind := known.get(f"{method} {name}={value}"):
                counts[kind] += 1
            else:
                waiting.append((name, value))
        if not waiting:
            continue
        with tempfile.TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()):
            if cli.main(_arguments(method, scratch, {})):  # fills the caches that the runs inherit
                return 1
        for name, value in waiting:
            run = f"{method} {name}={value}"
            kind, words = outcome(method, name, value, options.seconds)
            counts[kind] += 1
            print(f"{kind:8} {run} {words[:300]}", flush=True)
            if options.record:
                entry = {"run": run, "kind": kind, "seconds": options.seconds, "words": words}
                with options.record.open("a") as file:
                    print(json.dumps(entry), file=file)
    print(dict(counts))
    return int(counts["FAILED"] > 0)


if __name__ == "__main__":
    sys.exit(main())
