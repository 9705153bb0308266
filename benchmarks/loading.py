"""From a folder of counts and StationXML to ground displacement, against a plain ObsPy loop.

Run as ``python -m benchmarks.loading``, or name parts: ``fifty``, ``scale``. Every load runs in a
new process, and is timed from after its imports.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import obspy
from obspy.core import inventory

from workbench.earth.geodesy import great_circle
from workbench.io.waveform_folder import read_folder
from workbench.processing.whole_records import ground_motion

ORIGIN = obspy.UTCDateTime(2010, 3, 4, 5, 6, 7)
EVENT = f"time,lat,lon,depth_km,strike,dip,rake,mw\n{ORIGIN},0,0,500,30,60,45,7\n"
RATE_HZ, LENGTH_S = 20, 3600
COMPONENTS = {"BHZ": (0, -90), "BH1": (25, 0), "BH2": (115, 0)}
# Input rate, decimation and taps of a digitiser's filters, down to 20 Hz.
FILTERS = ((5120, 16, 64), (320, 4, 72), (80, 2, 64), (40, 2, 64))


class Timing(NamedTuple):
    """Seconds on the clock and on the processors, and on the clock with Python's start."""

    wall_s: float
    cpu_s: float
    process_s: float


def response(random: np.random.Generator) -> inventory.Response:
    """A broadband sensor, a digitiser and four FIR stages. No two sensors are alike."""
    from scipy.signal import firwin

    corner = 2 * np.pi / random.uniform(115, 125) * np.exp(0.75j * np.pi)
    poles = np.array([corner, corner.conjugate(), -251.3, -131 + 467.3j, -131 - 467.3j])
    factor = float(abs(np.prod(2j * np.pi - poles)) / (2 * np.pi) ** 2)
    gain = random.uniform(1400, 1600)
    stages = [
        inventory.PolesZerosResponseStage(
            1, gain, 1, "M/S", "V", "LAPLACE (RADIANS/SECOND)", 1, [0j, 0j], list(poles), factor
        )
    ]
    for number, (rate_hz, decimation, taps) in enumerate([(5120, 1, 1), *FILTERS], 2):
        delay_s = (taps - 1) / 2 / rate_hz
        stages.append(
            inventory.CoefficientsTypeResponseStage(
                *(number, 4e5, 1, "V") if taps == 1 else (number, 1, 0, "COUNTS"),
                "COUNTS",
                "DIGITAL",
                numerator=list(firwin(taps, 0.9 / decimation, window=("kaiser", 8))),
                denominator=[],
                decimation_input_sample_rate=rate_hz,
                decimation_factor=decimation,
                decimation_offset=0,
                decimation_delay=delay_s,
                decimation_correction=delay_s,
            )
        )
    overall = inventory.InstrumentSensitivity(gain * 4e5, 1, "M/S", "COUNTS")
    return inventory.Response(instrument_sensitivity=overall, response_stages=stages)


def write_folder(folder: Path, count: int) -> None:
    """An event, and for each station one StationXML file and three of Steim-2 miniSEED."""
    from scipy.signal import lfilter

    folder.mkdir()
    (folder / "event.csv").write_text(EVENT)
    random = np.random.default_rng(0)
    times_s = np.arange(RATE_HZ * LENGTH_S) / RATE_HZ
    envelope = 20 + 2000 * np.exp(-(((times_s - 1200) / 300) ** 2))
    for number in range(count):
        code, place = f"S{number:03}", (random.uniform(-60, 60), random.uniform(30, 90), 0)
        channels = []
        for name, (azimuth, dip) in COMPONENTS.items():
            counts = lfilter([1], [1, -0.98], envelope * random.normal(size=times_s.size))
            header = {"network": "XX", "station": code, "channel": name, "starttime": ORIGIN}
            trace = obspy.Trace(counts.astype(np.int32), header | {"sampling_rate": RATE_HZ})
            trace.write(str(folder / f"{trace.id}.mseed"), "MSEED", encoding="STEIM2")
            channels.append(
                inventory.Channel(
                    name, "", *place, 0, azimuth=azimuth, dip=dip, response=response(random)
                )
            )
        network = inventory.Network("XX", [inventory.Station(code, *place, channels)])
        inventory.Inventory([network]).write(str(folder / f"XX.{code}.xml"), "STATIONXML")


def ours(folder: Path) -> list[np.ndarray]:
    """Reading, quality control, correction and rotation, all by default."""
    return [trace.samples for trace in ground_motion(read_folder(folder)).traces]


def reading(folder: Path) -> list[np.ndarray]:
    """The part that ``workbench run`` uses."""
    return [channel.samples for channel in read_folder(folder).channels]


def plain(folder: Path) -> list[np.ndarray]:
    """ObsPy's loop, told the formats and which files belong together. It does not rotate."""
    return [trace.data for path in sorted(folder.glob("*.xml")) for trace in plain_station(path)]


def plain_station(path: Path) -> obspy.Stream:
    """The displacement at the station that a StationXML file describes."""
    stream = obspy.read(path.with_suffix("..*.mseed"), "MSEED")
    metadata = obspy.read_inventory(path, "STATIONXML")
    return stream.remove_response(
        metadata, "DISP", water_level=None, pre_filt=(0.002, 0.004, 8, 10)
    )


def measure(loader: str, folder: str) -> None:
    """Print the time of one load in this process."""
    import obspy.signal.invsim  # noqa: F401  (both ways import it when first they need it)

    wall_s, cpu_s = time.perf_counter(), time.process_time()
    traces = {"ours": ours, "reading": reading, "plain": plain}[loader](Path(folder))
    seconds = [time.perf_counter() - wall_s, time.process_time() - cpu_s]
    assert len(traces) == len(list(Path(folder).glob("*.mseed")))
    assert all(trace.size == RATE_HZ * LENGTH_S and np.isfinite(trace).all() for trace in traces)
    print(json.dumps(seconds))


def timed(loader: str, folder: Path, cache: Path | str) -> Timing:
    """One load in a new process."""
    script = "import sys; from benchmarks.loading import measure; measure(*sys.argv[1:])"
    start = time.perf_counter()
    output = subprocess.run(
        [sys.executable, "-c", script, loader, str(folder)],
        env=os.environ | {"WORKBENCH_CACHE": str(cache), "WORKBENCH_CACHE_MB": ""},
        check=True,
        stdout=subprocess.PIPE,
    )
    return Timing(*json.loads(output.stdout), time.perf_counter() - start)


def twice(loader: str, folder: Path, repeats: int) -> tuple[Timing, Timing]:
    """The median first and second load, each pair with an empty cache."""
    pairs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as cache:
            pairs.append([timed(loader, folder, cache) for _ in range(2)])
    first, second = (
        Timing(*map(median, zip(*runs, strict=True))) for runs in zip(*pairs, strict=True)
    )
    return first, second


def report(name: str, slow: Timing, fast: Timing, least: float = 0, most: float = np.inf) -> None:
    """Print the ratio of two times."""
    ratio = slow.wall_s / fast.wall_s
    aim = f"at least {least}" if least else f"at most {most}" if most < np.inf else ""
    goal = f" (aim {aim}: {'met' if least <= ratio <= most else 'MISSED'})" if aim else ""
    print(f"{name}: {slow.wall_s:.3g} s / {fast.wall_s:.3g} s = {ratio:.1f}{goal}")
    print(
        f"  processor time {slow.cpu_s:.3g} / {fast.cpu_s:.3g} = {slow.cpu_s / fast.cpu_s:.1f}; "
        f"with Python's start and imports {slow.process_s:.3g} / {fast.process_s:.3g}"
    )


def difference(folder: Path) -> float:
    """The largest difference from ObsPy at one station, at 0.01-4 Hz, as a fraction of the peak."""
    path = folder / "XX.S000.xml"
    records = read_folder(folder, files=["event.csv", *folder.glob("XX.S000.*")])
    site = records.channels[0].station
    theirs = plain_station(path).rotate("->ZNE", inventory=obspy.read_inventory(path))
    theirs.rotate("NE->RT", great_circle(0, 0, site.latitude, site.longitude).back_azimuth_deg)
    misses = []
    for trace in ground_motion(records).traces:
        pair = theirs.select(component=trace.component) * 2
        pair[0].data = trace.samples.astype(float)
        pair.taper(0.1).filter("bandpass", freqmin=0.01, freqmax=4, zerophase=True)
        misses.append(np.abs(pair[0].data - pair[1].data).max() / np.abs(pair[1].data).max())
    return max(misses)


def fifty(scratch: Path) -> None:
    """50 stations: against ObsPy, and a second time."""
    folder = scratch / "50"
    first, second = twice("ours", folder, 3)
    report("ObsPy's loop / first load", timed("plain", folder, scratch), first, least=1)
    print(f"  largest difference: {difference(folder):.1e} of the peak")
    report("first load / second load", first, second, least=10)
    report("read_folder alone, first / second", *twice("reading", folder, 1))


def scale(scratch: Path) -> None:
    """500 stations against 50, both with an empty cache."""
    write_folder(scratch / "500", 500)
    first, second = twice("ours", scratch / "500", 1)
    report("500 stations / 50", first, twice("ours", scratch / "50", 3)[0], most=12)
    report("500 stations, first load / second load", first, second)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fifty, scale)}
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["WORKBENCH_CACHE"] = temporary
        write_folder(Path(temporary, "50"), 50)
        for name in sys.argv[1:] or parts:
            parts[name](Path(temporary))
