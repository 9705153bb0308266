"""90% intervals from draws, for plain numbers, for angles and for moment tensors."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from workbench.results import glossary
from workbench.results.point_source import up_south_east
from workbench.results.quantity import Interval, Quantity, Statement, Status
from workbench.source.tensor import MomentTensor, NodalPlane

_TAILS = (0.05, 0.95)
_TENSOR_DRAWS = 400


def central(draws: ArrayLike) -> Interval:
    """The central 90% of some draws."""
    low, high = np.quantile(np.asarray(draws, float), _TAILS)
    return float(low), float(high)


def central_angles(value_deg: float, draws_deg: ArrayLike) -> Interval:
    """The same for angles that wrap around, continued on either side of the reported value.

    >>> central_angles(358, [354] * 10 + [3] * 10)
    (354.0, 363.0)
    """
    turns_deg = (np.asarray(draws_deg, float) - value_deg + 180) % 360 - 180
    return central(value_deg + turns_deg)


def from_error(value: float, error: float, freedom: float = np.inf) -> Interval:
    """The interval of a value with a standard error, by Student's t.

    >>> [round(end, 2) for end in from_error(10, 1)]
    [8.36, 11.64]
    """
    margin = float(special.stdtrit(min(freedom, 1e9), _TAILS[1])) * error
    return value - margin, value + margin


def tensor_draws(
    tensor: MomentTensor, covariance: ArrayLike, freedom: float = np.inf
) -> list[MomentTensor]:
    """Tensors drawn about one, with a covariance in (N m)² that has some degrees of freedom.

    The symmetric root of the covariance is used, which unlike its eigenvectors does not depend on
    rounding. The draws are thus the same on every processor.
    """
    scale = tensor.moment_nm
    variances, axes = np.linalg.eigh(np.asarray(covariance, float) / scale**2)
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T
    random = np.random.default_rng(0)
    errors = random.standard_normal((_TENSOR_DRAWS // 2, 6)) @ root
    if np.isfinite(freedom):
        shares = random.uniform(size=(len(errors), 1))
        errors *= np.sqrt(freedom / special.chdtri(freedom, shares))
    elements = np.array(tensor.ned_nm) + scale * np.vstack([errors, -errors])
    return [MomentTensor(tuple(row)) for row in elements.tolist()]


def _angles_near(plane: NodalPlane, others: Sequence[NodalPlane]) -> NDArray[np.float64]:
    """Strike, dip and rake of whichever plane is nearer. One that overturns gets a dip over 90°."""
    near = max(others, key=lambda each: abs(each.normal @ plane.normal))
    if near.normal @ plane.normal >= 0:
        return np.array([near.strike, near.dip, near.rake])
    return np.array([near.strike + 180, 180 - near.dip, -near.rake])


def plane_quantities(
    plane: NodalPlane,
    draws: Sequence[Sequence[NodalPlane]] = (),
    status: Status = Status.MEASURED,
) -> list[Quantity]:
    """Strike, dip and rake. Each draw is a pair of nodal planes, of which the nearer counts."""
    intervals: list[Interval | None] = [None, None, None]
    if draws:
        strikes, dips, rakes = np.transpose([_angles_near(plane, pair) for pair in draws])
        intervals = [
            central_angles(plane.strike, strikes),
            central(dips),
            central_angles(plane.rake, rakes),
        ]
    return [
        glossary.STRIKE.of(plane.strike, intervals[0], status=status),
        glossary.DIP.of(plane.dip, intervals[1], status=status),
        glossary.RAKE.of(plane.rake, intervals[2], status=status),
    ]


def tensor_quantities(
    tensor: MomentTensor, draws: Sequence[MomentTensor] = (), status: Status = Status.MEASURED
) -> list[Quantity]:
    """Mw, the moment, both nodal planes and the six elements, with intervals from the draws."""

    def interval(values: Sequence[float] | NDArray[np.float64]) -> Interval | None:
        return central(values) if len(values) else None

    pairs = [each.planes for each in draws]
    first, second = tensor.planes
    found = [
        glossary.MAGNITUDE.of(tensor.magnitude, interval([each.magnitude for each in draws])),
        glossary.MOMENT.of(tensor.moment_nm, interval([each.moment_nm for each in draws])),
        *plane_quantities(first, pairs),
        *(each.within("auxiliary", "other plane") for each in plane_quantities(second, pairs)),
    ]
    drawn = np.reshape([up_south_east(each.ned_nm) for each in draws], (-1, 6))
    values = up_south_east(tensor.ned_nm)
    for element, value, column in zip(glossary.ELEMENTS, values, drawn.T, strict=True):
        # An element near zero is known no better than the others.
        decimals = 2 - int(np.floor(np.log10(tensor.moment_nm)))
        found.append(replace(element, decimals=decimals).of(value, interval(column)))
    return [replace(each, status=status) for each in found]


def mechanism_statement(tensor: MomentTensor, settled: bool = True) -> Statement:
    """The two nodal planes of a tensor."""
    first, second = tensor.planes
    words = f"The nodal planes (strike/dip/rake) are {first} and {second}."
    return Statement(
        key="plane",
        label="nodal planes",
        answer=f"{first} and {second}",
        sentence=words if settled else "",
    )


def tensor_details(tensor: MomentTensor) -> dict[str, Any]:
    """A tensor's elements, size and nodal planes, as ``result.json`` has them."""
    return {
        "tensor_ned_nm": list(tensor.ned_nm),
        "moment_nm": tensor.moment_nm,
        "magnitude": tensor.magnitude,
        "planes": [asdict(plane) for plane in tensor.planes],
    }
