"""McGuire et al.'s (1997) three resolution tests, at any case's stations.

The paper's input slip is not reproduced. It is drawn here from its text: three round subevents 10
km across, or a chequerboard of 12 km squares, on a plane that strikes 30° and dips 70°.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from workbench import arguments
from workbench.cases.case import Case
from workbench.display import Brief
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import RecordSet
from workbench.methods.mechanism.cutting import cut_records, cut_waveforms
from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.search import Search
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Vector
from workbench.processing.waveforms import Waveform
from workbench.solve.parallel import one_blas_thread
from workbench.source.rupture import Subevent, elliptical_patch, slip_on
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import FLAWLESS

_PLANE = NodalPlane(30, 70, -120)
_MOMENT_NM, _SPEED_KM_S, _RISE_S, _SQUARE_KM = 3e20, 4.0, 2.5, 12.0
_PATCHES = (  # along strike and down dip in km, share of the moment, and test 2's mechanism
    (3, 0, 0.4, _PLANE),
    (19, -9, 0.33, NodalPlane(5, 80, -125)),
    (33, 5, 0.27, NodalPlane(345, 85, -125)),
)
_SETTINGS = Settings(
    duration_s=12,
    lowpass_hz=0.4,
    align=False,
    plane=1,
    rupture_velocity_km_s=_SPEED_KM_S,
    node_duration_s=2.0,
    cell_km=3,
)


@dataclass(frozen=True, eq=False)
class Recovery(Brief):
    """A resolution test's true source, and the model that its synthetic records gave."""

    number: int
    regional: bool
    subevents: tuple[Subevent, ...]
    model: Model

    @property
    def _nearest(self) -> Vector:
        """For each subevent, a row that marks the nodes nearer to it than to any other."""
        centres = np.array([part.shares @ part.offsets_ned_km for part in self.subevents])
        distances = np.linalg.norm(self.model.offsets_ned_km - centres[:, None], axis=2)
        return (distances == distances.min(axis=0)).astype(float)

    @property
    def moment_ratios(self) -> Vector:
        """Each subevent's recovered moment over its true one, the total being scaled by eq. 4."""
        true_nm = [part.tensor.moment_nm for part in self.subevents]
        return self._nearest @ self.model.moment_shares * self.model.moment_nm / true_nm

    @property
    def tensors(self) -> list[MomentTensor]:
        """The recovered tensor of each subevent."""
        model = self.model
        nodes = model.fault.regions.tensors[model.labels] * model.weights[:, None] * model.moment_nm
        return [MomentTensor(tuple(row)) for row in self._nearest @ nodes]

    @property
    def true_slip_m(self) -> Vector:
        """The input, summed into the model's cells."""
        return slip_on(self.model.grid, self.subevents, self.model.waveforms.medium.rigidity_pa)

    @property
    def correlation(self) -> float:
        """Of the recovered slip with the true."""
        return float(np.corrcoef(self.true_slip_m.ravel(), self.model.slip_m.ravel())[0, 1])


def _subevents(number: int) -> tuple[Subevent, ...]:
    axes = np.array([_PLANE.along_strike, _PLANE.down_dip])
    if number < 3:
        return tuple(
            elliptical_patch(
                *(_PLANE, np.array([along, down]) @ axes, (10, 10), share * _MOMENT_NM),
                *(_SPEED_KM_S, _RISE_S, turned if number == 2 else None),
            )
            for along, down, share, turned in _PATCHES
        )
    steps = (np.arange(12) - 5.5) / 12
    square = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    corners = [(i, j) for i in range(-1, 3) for j in range(-1, 2) if (i + j) % 2 == 0]
    tensor = MomentTensor.from_plane(_PLANE, _MOMENT_NM / len(corners))
    even = np.full(len(square), 1 / len(square))
    places = ((square + corner) * _SQUARE_KM @ axes for corner in corners)
    return tuple(
        Subevent(tensor, each, np.linalg.norm(each, axis=1) / _SPEED_KM_S, even, _RISE_S)
        for each in places
    )


@lru_cache(maxsize=1)
def _windows(case: Case) -> tuple[Waveform, ...]:
    return cut_waveforms(case, Settings.of(case).replace(align=False)).traces


@lru_cache(maxsize=1)
def _records(case: Case, number: int, noise: float, seed: int) -> RecordSet:
    """A test's records at every station. A station's do not depend on which others there are."""
    stations = list(dict.fromkeys(trace.station for trace in _windows(case)))
    event = replace(
        case.event,
        name=f"Resolution test {number}",
        tensor=MomentTensor.from_plane(_PLANE, _MOMENT_NM),
        planes=(_PLANE, _PLANE.auxiliary()),
    )
    parts, flaws = _subevents(number), replace(FLAWLESS, noise=noise)
    return synthetic_records(event, stations, parts, case.earth, flaws, seed, event.name)


def resolution_test(
    case: Case,
    number: int,
    *,
    regional: bool = True,
    noise: float = 0.02,
    smoothing: float = 0.01,
    seed: int = 0,
) -> Recovery:
    """Invert one of the synthetic sources of McGuire et al. (1997) at a case's stations.

    The source lies at the hypocentre. As in the paper, the plane, the speed and the arrival times
    are known.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    number
        1 for smooth subevents, 2 for the same with three mechanisms, 3 for a chequerboard.
    regional
        False leaves out the stations of up-going rays.
    noise
        The records' noise, as a share of their size.
    smoothing
        The weight of the smoothing.
    seed
        The seed of the random numbers.

    Returns
    -------
    Recovery
        The input beside what was found.
    """
    if number not in (1, 2, 3):
        raise InputError(f"test {number!r}: the paper's are 1, 2 and 3")
    number = int(number)
    noise = arguments.number("noise", noise, 0, 100)
    seed = arguments.whole_seed(seed)
    settings = _SETTINGS.replace(smoothing=smoothing)
    upgoing = {trace.station for trace in _windows(case) if trace.ray.takeoff_deg > 90}
    records = _records(case, number, noise, seed)
    channels = (each for each in records.channels if regional or each.station not in upgoing)
    records = replace(records, channels=tuple(channels))
    with one_blas_thread():
        search = Search(cut_records(records, case.earth, settings, Picks()), settings, None)
        if number == 2:
            search.grow_regions()
    return Recovery(number, regional, _subevents(number), search.model)
