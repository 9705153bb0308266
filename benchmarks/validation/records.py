"""Responses and rotation, against other people's processing and known ground motion."""

from collections.abc import Iterable

import numpy as np
from support import processed, sensors

from benchmarks.validation.reference import data_set
from workbench.io.responses import response_of_units
from workbench.io.waveform_folder import read_folder


def _worst(name: str, results: Iterable[tuple[float, float]]) -> None:
    correlations, ratios = np.transpose(list(results))
    print(
        f"{name} ({ratios.size}): least correlation {correlations.min():.4f}, "
        f"amplitude within {np.abs(ratios - 1).max():.3%}"
    )


def usgs() -> None:
    """The USGS's processed P and SH for Illapel 2015, at 0.02-0.2 Hz."""
    records = read_folder(folder := data_set("illapel2015-body"))
    _worst("first sensors", processed.against_usgs(records, folder, slice(1)).values())
    straight, *turned = (
        processed.against_usgs(records, folder, slice(1, None), turn) for turn in (0, -4, 4)
    )
    for name, (correlation, ratio) in straight.items():
        print(f"second sensor {name}: correlation {correlation:.3f}, amplitude {ratio:.2f}")
        if abs(ratio - 1) > 0.1:
            print("  turned by 4°: {:.3f}, {:.2f}".format(*max(each[name] for each in turned)))


def obspy() -> None:
    """ObsPy's remove_response and rotation."""
    bolivia, illapel = data_set("bolivia1994-ida"), data_set("illapel2015-lh")
    _worst("RESP", [processed.bolivia_against_obspy(read_folder(bolivia), bolivia)])
    results = dict(processed.illapel_against_obspy(read_folder(illapel), illapel))
    _worst("StationXML", results.values())


def known() -> None:
    """Known ground motion through nominal sensors."""
    error = max(abs(sensors.area_among_pulses(response) - 1) for response in sensors.RESPONSES)
    print(f"a 40 s pulse through {len(sensors.RESPONSES)} sensors: area within {error:.1%}")
    print(f"a 200 s wave through a 120 s sensor: within {sensors.long_wave_error():.2%}")
    metres = sensors.pulse(sensors.TIMES_S)
    counts = np.rint(sensors.recorded(metres) + sensors.NOISE)
    end_s = sensors.TIMES_S[metres > 1e-12][-1]
    for spare_s in (110, 60, 15):
        error = sensors.area_ratio(counts[end_s + spare_s > sensors.TIMES_S]) - 1
        print(f"a 40 s pulse, a 120 s sensor, {spare_s} s of record to spare: area {error:+.1%}")
    ratio = sensors.area_ratio(counts / 1e9, response_of_units("velocity"))
    print(f"the same, divided by the gain and taken as true velocity: area {ratio - 1:+.1%}")


PARTS = usgs, obspy, known
