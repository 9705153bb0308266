"""Ray theory against TauP, closed forms, published slownesses and a mode sum."""

import numpy as np
from support import mineos_rays, rays
from support.fullwave import CASES, point_fits

from benchmarks.validation.reference import data_set
from workbench.earth.spherical import model_names
from workbench.results.table import Table


def taup() -> None:
    """TauP's own shooting, in all its models."""
    pairs = [
        (rays.branches(ours), theirs)
        for name in model_names()
        for ours, theirs in rays.beside_taup(name)
    ]
    same = [pair for pair in pairs if [row[0] for row in pair[0]] == [row[0] for row in pair[1]]]
    rows = np.array([(a[1:], b[1:]) for pair in same for a, b in zip(*pair, strict=True)])
    angle_deg, time_s = np.abs(rows[:, 0] - rows[:, 1]).max(axis=0)
    print(f"{len(model_names())} models: the same branches in {len(same)} of {len(pairs)} sets")
    print(f"{len(rows)} rays: times within {1e3 * time_s:.1f} ms, take-off within {angle_deg:.2f}°")


def exact() -> None:
    """Closed forms, and the slownesses of R. B. Herrmann's tutorial."""
    found = [each for distance_km in (0, 3, 40) for each in rays.in_half_space(distance_km)]
    print(f"a half-space: within {max(abs(ours / true[0] - 1) for _, ours, true in found):.0e}")
    chords = [
        rays.along_chord(*wave, distance_deg)
        for wave in (("Z", "P"), ("T", "SH"))
        for distance_deg in rays.CHORDS_DEG
    ]
    for way, up in (("up", True), ("down", False)):
        ratios = [r.peak_excitation / true for r, _, true in chords if (r.takeoff_deg > 90) == up]
        print(f"a uniform crust, going {way}: within {np.abs(np.subtract(ratios, 1)).max():.2%}")
    sums = [rays.scattered_energies(w, fluid) for w in ("P", "SV", "SH") for fluid in (False, True)]
    print(f"energy at interfaces and the surface: within {np.abs(np.subtract(sums, 1)).max():.0e}")
    error = max(abs(rays.spreading_ratio(distance_deg) - 1) for distance_deg in (50, 60, 70))
    print(f"P spreading at 50-70° from published slownesses: within {error:.1%}")


def mineos() -> None:
    """Mineos's mode sum, 560 km deep, at 55-90° and 50-250 s."""
    scales, reduction = mineos_rays.phase_scales(data_set("mineos-synthetics"))
    print(f"variance reduction {reduction:.2f}")
    print("modes over rays:", ", ".join(f"{phase} {scale:.2f}" for phase, scale in scales.items()))
    for component, phase in (("Z", "P"), ("T", "S")):
        (ray,) = rays.named(phase, 560, 70, component, mineos_rays.EARTH)
        ratio = (
            np.abs(mineos_rays.without_crust(ray).excitation).max() / np.abs(ray.excitation).max()
        )
        print(f"{phase} at 70°, without the crust over with it: {ratio:.2f}")


def layers() -> None:
    """The first 60 s of P and SH through layers, against QSSP and QSEIS."""
    rows = []
    for name, crust in CASES.items():
        fits = point_fits(data_set("fullwave"), name, crust)
        plain = point_fits(data_set("fullwave"), name, None)
        far, near, rays = (
            np.array([row[3:] for row in each if (row[1] > 40.5) == beyond])
            for each, beyond in ((fits, True), (fits, False), (plain, True))
        )
        told = (
            f"{e[:, 0].min():.3f}; {e[:, 1].min():.2f}-{e[:, 1].max():.2f}"
            for e in (far, near, rays)
        )
        rows.append((name, *told))
    header = "least correlation; amplitude, beyond 40°", "at 33° and 40°", "rays alone, beyond 40°"
    print(Table(("source", *header), rows))


PARTS = taup, exact, mineos, layers
