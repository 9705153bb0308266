"""The time to trace rays: ``python -m benchmarks.rays``."""

import time

import numpy as np

from workbench.earth.spherical import SphericalEarth

STATIONS = 30

if __name__ == "__main__":
    earth = SphericalEarth()
    for turn in ("first", "again"):
        start = time.process_time()
        for distance_deg in np.linspace(30, 90, STATIONS):
            for component in "ZT":
                earth.rays(565, distance_deg, 0, component)
        print(f"{STATIONS} stations, two components, {turn}: {time.process_time() - start:.2f} s")
