"""Normal modes, mode sums and travelling waves against Mineos."""

import numpy as np
from numpy.typing import NDArray
from support import mineos_modes, mineos_seismograms

from benchmarks.validation.reference import data_set
from workbench.earth.modes import MODEL_NAMES, mode_set, radial_model
from workbench.earth.modes.catalogue import Modes

_HIGHEST_HZ = 0.02


def _differences(modes: Modes, rows: NDArray[np.void]) -> dict[str, NDArray[np.float64]]:
    if not np.array_equal([modes.overtone, modes.order], [rows["n"], rows["l"]]):
        raise SystemExit(f"modes are missing or spurious: {modes.order.size} for {rows.size}")
    ratios = {
        "frequency": 1e3 * modes.frequency_hz / rows["frequency_mHz"],
        "Q": modes.q / rows["Q"],
    }
    if modes.order.any():  # radial modes do not travel
        ratios["group velocity"] = modes.group_velocity_km_s / rows["group_velocity_km_s"]
    return {name: np.abs(ratio - 1) for name, ratio in ratios.items()}


def frequencies() -> None:
    """The largest differences from Mineos's modes, to 20 mHz."""
    for folder, name in mineos_modes.MODELS.items():
        path, model = data_set("mineos-modes") / folder, radial_model(name)
        every, gravest = (mode_set(model, _HIGHEST_HZ, overtones=each) for each in (True, False))
        tables = {k: mineos_modes.table(path, k) for k in ("spheroidal", "toroidal", "radial")}
        print(f"{name}: {sum(map(len, tables.values())):,} modes")
        for kind, rows in tables.items():
            if kind != "radial":
                found = _differences(getattr(gravest, kind), rows[rows["n"] == 0])
                texts = (f"{key} {errors.max():.3%}" for key, errors in found.items())
                print(f"  {kind}, fundamental: {', '.join(texts)}")
            found = _differences(getattr(every, kind), rows)
            texts = (f"{k} {v.max():.3%} ({np.sum(v > 0.01)} over 1%)" for k, v in found.items())
            print(f"  {kind}, all {rows.size}, none missing or spurious: {', '.join(texts)}")
            own = np.abs(rows["rayleigh_quotient_error"])
            print(
                f"    Mineos's own integrals err by up to {own.max():.2%}; "
                f"where that is under 1e-5, Q is within {found['Q'][own < 1e-5].max():.2%}"
            )
        errors = [mineos_modes.eigenfunction_errors(each, model, path) for each in (every, gravest)]
        values, slopes = (
            max(error for each in errors for (_, key), error in each.items() if ("d" in key) == d)
            for d in (False, True)
        )
        count = len({mode for mode, _ in errors[0]})
        print(f"  {count} eigenfunctions: {values:.3%} of the peak; derivatives {slopes:.2%}")


def seismograms() -> None:
    """Mineos's seismograms: the worst trace's relative rms."""
    folder, cases = data_set("mineos-synthetics"), mineos_seismograms.DISPLACEMENTS
    names = dict.fromkeys(name for name, _ in cases)
    for kind, misfits in {
        "acceleration": [mineos_seismograms.acceleration_misfits(folder / n) for n in names],
        "displacement": [mineos_seismograms.displacement_misfits(folder / n, f) for n, f in cases],
    }.items():
        print(f"{kind} at 55-500 s, {np.size(misfits)} traces: {np.max(misfits):.1%}")
    trains = [
        each
        for name in ("thrust18", "oblique45")
        for wave in ("Rayleigh", "Love")
        for each in mineos_seismograms.train_errors(folder / name, wave).items()
    ]
    middle = [error for distance_deg, error in trains if 80 < distance_deg < 105]
    distance_deg, worst = max(trains, key=lambda each: each[1])
    print(f"travelling waves near 200 s, at 80-105°: {min(middle):.1%} to {max(middle):.1%}")
    print(f"the same, worst at 30-150°: {worst:.1%}, at {distance_deg:.0f}°")


def models() -> None:
    """The other models' modes to 2 mHz, beside PREM's."""
    prem = radial_model("prem")
    errors = {name: mineos_modes.difference_from_prem(name) for name in MODEL_NAMES}
    print(", ".join(f"{name} {error:.1%}" for name, error in errors.items()))
    print(f"PREM's gravity at the surface: {prem.gravity([prem.radius_m])[0]:.3f} m/s²")


PARTS = frequencies, seismograms, models
