"""Mineos's tables of modes and its eigenfunctions: the data set mineos-modes."""

import numpy as np

from workbench.earth.modes import mode_set, radial_model

MODELS = {"prem_ocean": "prem", "prem_noocean": "prem-no-ocean"}


def table(folder, kind):
    """Mineos's rows in the order of ours: by l, then n."""
    rows = np.genfromtxt(folder / f"{kind}.csv", delimiter=",", names=True)
    return rows[np.lexsort((rows["n"], rows["l"]))]


def eigenfunction_errors(found, model, folder):
    """The largest difference over the peak, by mode and by function or derivative."""
    errors = {}
    radius, unit_omega = model.radius_m, np.sqrt(np.pi * 6.6723e-11 * 5515)
    for file in sorted(folder.glob("eigenf*.txt")):
        name, rows = file.stem.split("_")[1], np.loadtxt(file)
        modes = found.spheroidal if name[1] == "S" else found.toroidal
        index = modes.index(0, int(name[2:]))
        upper_side = np.diff(rows[:, 0], prepend=-1) == 0
        ours = modes.eigenfunctions((radius - rows[:, 0] - 0.01 * upper_side) / 1e3)
        floor = np.searchsorted(rows[:, 0], model.solid_shell_m[1])
        scale = (
            np.sign(rows[floor, 2]) * modes.omega[index] / unit_omega / np.sqrt(5515 * radius**3)
        )
        names = ["U", "dU", "V", "dV", "P", "dP"] if name[1] == "S" else ["W", "dW"]
        for key, column in zip(names, rows[:, 2:].T, strict=True):
            theirs = (
                column * scale / radius ** ("d" in key) * (unit_omega**2 * radius) ** ("P" in key)
            )
            errors[name, key] = np.abs(ours[key][:, index] - theirs).max() / np.abs(theirs).max()
    return errors


def difference_from_prem(name):
    """The largest relative difference of a model's frequencies from PREM's, to 2 mHz."""
    found, prem = mode_set(radial_model(name), 0.002), mode_set(radial_model("prem"), 0.0025)
    errors = []
    for modes, known in ((found.spheroidal, prem.spheroidal), (found.toroidal, prem.toroidal)):
        same = [known.index(n, order) for n, order in zip(modes.overtone, modes.order, strict=True)]
        errors.extend(np.abs(modes.omega / known.omega[same] - 1))
    return np.max(errors)
