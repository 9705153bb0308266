"""A map of misfit over two parameters, filled from coarse to fine."""

from collections import defaultdict
from collections.abc import Generator, Hashable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.declarations.axes import Axis, rounded
from workbench.declarations.problem import Point, Problem, Trial
from workbench.errors import InputError
from workbench.io.writers.netcdf import netcdf_bytes
from workbench.results.check import warnings_of
from workbench.results.frames import grid_of, units_of
from workbench.results.rules import CONFIDENCE, USABLE_FIT
from workbench.results.wording import data_kind
from workbench.solve.parallel import search_map

if TYPE_CHECKING:
    import xarray

Place = tuple[int, int]
Trials = dict[Hashable, Trial]

_COARSEST = 4  # values along an axis in the first pass, at most
_LONGEST_RUN = 20  # points in one task, which is what Cancel waits for
_MOST_MODELS = 600
# Along these, an outline that reaches an end of the range is no reason to search further.
_CLOSED = ("strike", "dip", "rake", "azimuth_deg", "dip_from_down_deg", "smoothing")
_USABLE_FIT = replace(
    USABLE_FIT,
    failure="No model on this map fits the data: the best has a variance reduction of only "
    "{value}, where {limit} is needed. Widen the ranges, or change the values that are held.",
)


class GridSearch:
    """The misfit at every pair of two parameters' values.

    Parameters
    ----------
    problem : Problem
        From `pose`.
    x, y : Axis
        The two parameters, each with its range and count.
    held : dict, optional
        Values of other parameters. The rest are as in ``problem.defaults``, or are solved for.
    known : dict, optional
        Another search's ``known``, on the same problem. No point is then solved twice.
    """

    def __init__(
        self,
        problem: Problem,
        x: Axis,
        y: Axis,
        held: Point | None = None,
        known: Trials | None = None,
    ) -> None:
        if x.name == y.name:
            raise InputError(f"{x.name}: the two axes must be different parameters")
        self.problem, self.x, self.y = problem, x, y
        self.held = {k: rounded(v) for k, v in (held or {}).items() if k not in (x.name, y.name)}
        self.known: Trials = {} if known is None else known
        ends = [(axis.name, end) for axis in (x, y) for end in (axis.low, axis.high)]
        for name, value in (*ends, *self.held.items()):
            problem.check(name, value)
        self._keys = {place: self._key(self.point(place)) for place in np.ndindex(x.count, y.count)}

    def point(self, place: tuple[int, ...]) -> dict[str, float]:
        """The values at a place along x and along y, with those that are held."""
        axes = zip((self.x, self.y), place, strict=True)
        return self.held | {axis.name: float(axis.values[k]) for axis, k in axes}

    def _key(self, point: Point) -> Hashable:
        return frozenset({**self.problem.defaults, **point}.items())

    @property
    def trials(self) -> dict[Any, Trial]:
        """What is known so far, by place."""
        return {place: found for place, key in self._keys.items() if (found := self.known.get(key))}

    @property
    def share_done(self) -> float:
        """From 0 to 1."""
        return len(self.trials) / len(self._keys)

    def fill(self) -> Generator[float, None, None]:
        """Solve what is missing, yielding ``share_done`` as it goes. Closing it stops the work."""
        names = [self.x.name, self.y.name, *self.held]
        problem = self.problem.packed(names)

        def solve(task: tuple[list[dict[str, float]], Trial | None]) -> list[Trial]:
            (points, near), trials, scratch = task, [], dict[Hashable, Any]()
            for point in points:
                trials.append(near := problem.solve(point, near, scratch))
            return trials if problem.keeps_models else [replace(t, model=None) for t in trials]

        for runs in self._passes():
            starts = [(place, each) for place, each in self.trials.items() if each.model]
            tasks = [([self.point(p) for p in run], _nearest(starts, run[0])) for run in runs]
            with closing(search_map(solve, tasks, threads=problem.threads)) as outcomes:
                for run, trials in zip(runs, outcomes, strict=False):
                    self.known.update(zip((self._keys[p] for p in run), trials, strict=True))
                    yield self.share_done
            for key in [key for key, each in list(self.known.items()) if each.model][
                :-_MOST_MODELS
            ]:
                self.known[key] = replace(self.known[key], model=None)

    def run(self) -> Self:
        """Fill the whole map, and return this search."""
        for _ in self.fill():
            pass
        return self

    def _passes(self) -> Iterator[list[list[Place]]]:
        """The missing places at ever finer steps, in runs along the cheaper axis."""
        counts = self.x.count, self.y.count
        costs = [self.problem.parameters[axis.name].cost for axis in (self.x, self.y)]
        dear, longest = int(costs[1] > costs[0]), 1 if min(costs) == 2 else _LONGEST_RUN
        strides = [1, 1]
        for k, count in enumerate(counts):
            while count - 1 > strides[k] * (_COARSEST - 1):
                strides[k] *= 2
        while True:
            columns, rows = ({*range(0, n, s), n - 1} for n, s in zip(counts, strides, strict=True))
            lines = defaultdict(list)
            # Downward: the smoothest model has most cells, and the next reuse its products.
            for place in sorted(((i, j) for i in columns for j in rows), reverse=True):
                if self._keys[place] not in self.known:
                    lines[place[dear]].append(place)
            yield [
                line[k : k + longest]
                for line in lines.values()
                for k in range(0, len(line), longest)
            ]
            if strides == [1, 1]:
                return
            strides = [max(stride // 2, 1) for stride in strides]
            if costs[1 - dear] == 0:  # its points come so cheap that one visit should do them all
                strides[1 - dear] = 1

    def trial(self, point: Point) -> Trial:
        """The trial at any point, with its model. InputError says why there is none."""
        found = self.known.get(key := self._key(point))
        if found is None or not (found.model or found.refusal):
            found = self.problem.solve(point)
            if key in self.known and self.problem.keeps_models:
                self.known[key] = found
        if found.refusal:
            raise InputError(found.refusal)
        return found

    def field(self, name: str = "misfit") -> NDArray[np.float64]:
        """The misfit, or one of ``problem.measures``, as (x, y); NaN where there is none yet."""
        values = np.full((self.x.count, self.y.count), np.nan)
        for place, trial in self.trials.items():
            values[place] = trial.misfit if name == "misfit" else trial.measures.get(name, np.nan)
        return values

    @property
    def _best_place(self) -> tuple[int, ...] | None:
        misfit = self.field()
        if np.isnan(misfit).all():
            return None
        return tuple(map(int, np.unravel_index(np.nanargmin(misfit), misfit.shape)))

    @property
    def best(self) -> dict[str, float] | None:
        """The point of least misfit so far."""
        return None if (place := self._best_place) is None else self.point(place)

    @property
    def acceptable(self) -> NDArray[np.bool_]:
        """Where an F test at 95% cannot tell the misfit from the least that is comparable with it.

        Along an axis that alters the data, each value has its own least. With two, nothing is
        acceptable. Along one that weights a prior each value has its own least too, and the fit to
        the data alone must pass the same test against all values.
        """
        misfit = self.field()
        parameters = [self.problem.parameters[axis.name] for axis in (self.x, self.y)]
        same_data = tuple(k for k, each in enumerate(parameters) if not each.alters_data)
        same_cost = tuple(k for k in same_data if not parameters[k].weights_prior)
        if not same_data or (place := self._best_place) is None:
            return np.zeros(misfit.shape, bool)
        ratio = _allowed_ratio(self.known[self._keys[place]])
        inside = misfit <= ratio * np.fmin.reduce(misfit, axis=same_cost, keepdims=True)
        if same_cost != same_data:
            of_data = self._data_misfits()
            inside &= of_data <= ratio * np.fmin.reduce(of_data, axis=same_data, keepdims=True)
        return inside

    def _data_misfits(self) -> NDArray[np.float64]:
        """The misfit without any prior's penalty, as (x, y)."""
        values = self.field()
        for place, trial in self.trials.items():
            values[place] = trial.data_misfit or trial.misfit
        return values

    @property
    def _misses_the_minimum(self) -> bool:
        """Whether the model that the search began from is significantly better than all here."""
        varied = [self.problem.parameters[name] for name in (self.x.name, self.y.name, *self.held)]
        if self.share_done < 1 or any(each.alters_data for each in varied):
            return False
        first = self.problem.first
        misfits, first_misfit = self.field(), first.misfit
        if any(each.weights_prior for each in varied):
            misfits, first_misfit = self._data_misfits(), first.data_misfit or first.misfit
        return bool(np.fmin.reduce(misfits, None) > _allowed_ratio(first) * first_misfit)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits this map. Those that begin "Not reliable:" come first."""
        found = [*self._fit_warnings(), *self.problem.warnings]
        if refusals := [each.refusal for each in self.trials.values() if each.refusal]:
            found.append(
                f"There is no model at {len(refusals)} of the points, which are left blank. "
                f"The reason for the first is: {refusals[0].removesuffix('.')}."
            )
        if self._misses_the_minimum:
            found.append(
                "Every point of this map fits significantly worse than the first model, whose "
                f"{self.problem.misfit_label} is {self.problem.first.misfit:.3g}. Use more points "
                "or other ranges, or change the values that are held."
            )
        found += filter(None, [self._axis_warning(0), self._axis_warning(1)])
        if "smoothing" in (self.x.name, self.y.name):
            found.append(
                "Less smoothing fits better because it also fits the noise, so do not choose the "
                "smoothing from this map."
            )
        return tuple(found)

    def _fit_warnings(self) -> tuple[str, ...]:
        """A warning if even the best point of a finished map fits poorly."""
        if self.share_done < 1 or (place := self._best_place) is None:
            return ()
        best = self.known[self._keys[place]]
        reduction = 1 - best.misfit if best.variance_reduction is None else best.variance_reduction
        return warnings_of([_USABLE_FIT.check(reduction)])

    def _axis_warning(self, index: int) -> str:
        """Why the map does not settle the parameter of x (0) or y (1); empty if it does."""
        axis = (self.x, self.y)[index]
        parameter = self.problem.parameters[axis.name]
        name = parameter.label.partition(" (")[0]
        if parameter.alters_data:
            return (
                f"Changing the {name} alters the data, so a lower misfit along that axis does not "
                "mean a better model. Compare only points that have the same value of it."
            )
        if self.share_done < 1 or axis.name in _CLOSED:
            return ""
        inside = self.acceptable
        at_low = inside.take(0, axis=index).any()
        at_high = inside.take(-1, axis=index).any()
        if not (at_low or at_high):
            return ""
        where = "both ends" if at_low and at_high else "the low end" if at_low else "the high end"
        return (
            f"The acceptable region reaches {where} of the range of the {name}, so values beyond "
            "it may fit as well. Widen that range to see."
        )

    def to_xarray(self) -> "xarray.Dataset":
        """The misfit, the measures and ``acceptable``, over the two axes."""
        import xarray

        def about(name: str, label: str) -> dict[str, str]:
            return {"long_name": label.partition(" (")[0], "units": units_of(name)}

        axes, labels = (self.x, self.y), {"misfit": self.problem.misfit_label}
        labels |= self.problem.measures
        names, parameters = [axis.name for axis in axes], self.problem.parameters
        return xarray.Dataset(
            {k: (names, v, about(k, labels.get(k, k))) for k, v in self._fields().items()},
            {a.name: (a.name, a.values, about(a.name, parameters[a.name].label)) for a in axes},
            self._notes | {"data_kind": data_kind(self.problem.synthetic)},
        )

    @property
    def _notes(self) -> dict[str, Any]:
        notes: dict[str, Any] = {"method": self.problem.method}
        if self.problem.inversion:
            notes["inversion"] = self.problem.inversion
        return notes | {f"held_{name}": value for name, value in self.fixed.items()}

    @property
    def fixed(self) -> dict[str, float]:
        """All that has one value over the map: the defaults, and what is held."""
        values = self.problem.defaults | self.held
        return {k: v for k, v in values.items() if k not in (self.x.name, self.y.name)}

    def _fields(self) -> dict[str, NDArray[Any]]:
        fields = {name: self.field(name) for name in ("misfit", *self.problem.measures)}
        return fields | {"acceptable": self.acceptable}

    def grid(self) -> "xarray.Dataset":
        """The same fields with y first, as GMT reads a grid."""
        axes = {axis.name: axis.values for axis in (self.y, self.x)}
        fields = {name: values.T for name, values in self._fields().items()}
        return grid_of(self.problem.synthetic, axes, fields, self._notes)

    def netcdf(self) -> bytes:
        """That grid as a classic NetCDF file."""
        return netcdf_bytes(self.grid())


def _allowed_ratio(best: Trial) -> float:
    return float(special.fdtri(best.freedom, best.freedom, CONFIDENCE))


def _nearest(starts: list[tuple[Place, Trial]], place: Place) -> Trial | None:
    def far(start: tuple[Place, Trial]) -> int:
        return abs(start[0][0] - place[0]) + abs(start[0][1] - place[1])

    return min(starts, key=far)[1] if starts else None
