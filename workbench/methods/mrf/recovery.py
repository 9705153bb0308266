"""What can these stations resolve? Known slip, put through a case's own rays and noise."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.arguments import number
from workbench.display import Brief
from workbench.methods.mrf.analysis import invert
from workbench.methods.mrf.cross_validation import system_of
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.settings import Settings
from workbench.progress import say

_SQUARE = 0.75  # of the second moments' mean radius
_REACH = 1.2  # of the second moments' ellipse, which a crack's rim lies just inside


@dataclass(frozen=True, eq=False)
class Recovery(Brief):
    """A ``given`` slip model, and the one ``found`` from its synthetic, noisy pulses."""

    given: SlipModel
    found: SlipModel

    @property
    def correlation(self) -> float:
        """Of the two slips, over the cells within reach of the given rupture."""
        given = self.given
        found_m = given.grid.resampled(self.found.grid, self.found.slip_m, 1.0)
        near = _within_reach(given)
        if not (found_m[near].std() and given.weights[near].std()):
            return 0.0
        return float(np.corrcoef(given.weights[near], found_m[near])[0, 1])


@dataclass(frozen=True, eq=False)
class Resolution(Brief):
    """What a model's stations recover of two known sources.

    Attributes
    ----------
    chequerboard
        A chequerboard, beside what is found of it.
    put_back
        The model itself, beside what is found of it.
    square_km
        The side of the chequerboard's squares, in km.
    """

    chequerboard: Recovery
    put_back: Recovery
    square_km: float


def resolution(
    model: SlipModel,
    settings: Settings | None = None,
    square_km: float | None = None,
    progress: Callable[[str], object] = say,
) -> Resolution:
    """Invert two known slip models, seen by a model's own stations and with its own noise.

    The noise is the model's residuals and fitted shifts, each handed to another record of the same
    phase with a random sign. The front stays the model's, so this shows what the stations could
    resolve if the method's assumptions held, and no more.

    Parameters
    ----------
    model
        From `analyse` or `invert`.
    settings
        Those that it was found with. The chequerboard is solved at the model's speed and rise time;
        for the model itself the speed is searched for again, unless the settings hold it.
    square_km
        A square's side. By default about ten of them cover the rupture.
    progress
        Is told of each test as it begins.

    Returns
    -------
    Resolution
    """
    if square_km is not None:
        square_km = number("square_km", square_km, 0, 4000)
    settings = (settings or Settings()).replace(plane=model.plane_number, exclude=())
    grid, system = model.grid, system_of(model, settings)
    wanted_km = square_km or _SQUARE * (model.length_km * model.width_km) ** 0.5
    cells = max(round(wanted_km / grid.cell_km), 1 if square_km else 2)
    rows, columns = np.indices(grid.shape).reshape(2, -1)
    first = int(grid.distances_km.argmin())
    steps = [(index - index[first] + cells // 2) // cells for index in (rows, columns)]
    squares = steps[0] * 2 * grid.shape[1] + steps[1]
    covered = np.isin(squares, squares[model.ruptured.ravel() & _within_reach(model)])
    board = (((steps[0] + steps[1]) % 2 == 0) & covered)[system.live]
    board = board if board.any() else system.live == first

    def recovered(x: NDArray[np.float64], settings: Settings) -> Recovery:
        given = system.model(x / x.sum(), model.smoothing)
        noisy = given.predicted + _noise(model, given.predicted, settings.seed)
        traces = tuple(
            replace(trace, values=row, uncut=None, length_s=0.0, weight=1.0)
            for trace, row in zip(model.rates.traces, noisy, strict=True)
        )
        rates = replace(model.rates, traces=traces, synthetic=True)
        return Recovery(replace(given, rates=rates), invert(rates, settings))

    progress("a chequerboard")
    held = {"rupture_velocity_km_s": model.rupture_velocity_km_s, "rise_time_s": model.rise_time_s}
    chequerboard = recovered(1.0 * board, settings.replace(**held))
    progress("the model itself")
    put_back = recovered(model.weights[system.live], settings)
    return Resolution(chequerboard, put_back, cells * grid.cell_km)


def _within_reach(model: SlipModel) -> NDArray[np.bool_]:
    offsets_km = model.places_ned_km - model.centroid_ned_km
    inverse = np.linalg.pinv(model.second_moments.covariance[:3, :3], 1e-9, hermitian=True)
    return (offsets_km @ inverse * offsets_km).sum(axis=1) <= (2 * _REACH) ** 2


def _noise(model: SlipModel, pulses: NDArray[np.float64], seed: int) -> NDArray[np.float64]:
    rates, random = model.rates, np.random.default_rng(seed)
    phases, lenders = np.array([each.phase for each in rates.traces]), np.arange(len(pulses))
    for phase in np.unique(phases):
        lenders[phases == phase] = random.permutation(lenders[phases == phase])
    signs = random.choice([-1.0, 1.0], (len(pulses), 1))
    shifts_s = np.array([each.shift_s for each in rates.traces])[lenders] * signs[:, 0]
    moved = [
        np.interp(rates.times_s - shift_s * (not trace.onset_fixed), rates.times_s, pulse, 0, 0)
        for trace, pulse, shift_s in zip(rates.traces, pulses, shifts_s, strict=True)
    ]
    return moved - pulses + signs * (rates.values - model.predicted)[lenders]
