"""What a result, a rupture or a moment rate offers to a comparison."""

from dataclasses import dataclass

import numpy as np

from workbench.errors import InputError
from workbench.results import glossary
from workbench.results.origin import Origin
from workbench.results.point_source import SourceFunction
from workbench.results.quantity import Status
from workbench.results.result import Result
from workbench.results.rupture import Rupture

Model = Result | Rupture | SourceFunction
Place = tuple[float, float, float]


class NotComparable(Exception):
    """A measure cannot be made. The message gives the reason, as the end of a sentence."""


@dataclass(frozen=True, eq=False)
class Side:
    """One of the two models. What it does not have is None, or empty."""

    name: str
    origin: Origin | None
    moment_nm: float | None
    centroid: Place | None = None
    rupture: Rupture | None = None
    functions: tuple[SourceFunction, ...] = ()
    notes: tuple[str, ...] = ()


def side_of(model: Model, which: str) -> Side:
    """``which`` is "first" or "second"."""
    if isinstance(model, Rupture):
        return Side(
            name=_name(model.credit, "slip model", model.origin),
            origin=model.origin,
            moment_nm=model.moment_nm,
            centroid=model.origin.place(model.centroid_ned_km) if model.moment_nm else None,
            rupture=model,
            functions=model.source_functions if model.history and model.moment_nm else (),
            notes=(f"Of the {which} model: {model.note}",) if model.note else (),
        )
    if isinstance(model, SourceFunction):
        return Side(
            name=_name(model.credit, "moment rate", model.origin),
            origin=model.origin,
            moment_nm=_moment_nm((model,)),
            functions=(model,),
        )
    if isinstance(model, Result):
        return _of_result(model, which)
    raise InputError(
        f"the {which} model is a {type(model).__name__}, but compare needs a result, a rupture or "
        "a moment rate; read a file with load_result, read_rupture or read_moment_rate"
    )


def _name(credit: str, kind: str, origin: Origin | None) -> str:
    if credit:
        return f"{credit} (published)"
    return f"{kind} ({origin.data} data)" if origin else kind


def _moment_nm(functions: tuple[SourceFunction, ...]) -> float:
    return float(sum(each.rates_nm_s.sum() * np.diff(each.times_s).mean() for each in functions))


def _of_result(result: Result, which: str) -> Side:
    if result.inputs.event is None or result.method == "auto":
        raise InputError(
            f"the {which} result is not one model of an earthquake; from a result of auto, "
            "give that of one method"
        )
    rupture, origin, notes = result.rupture, result.origin, []
    functions = tuple(result.source_functions)
    moment_nm, centroid = (_moment_nm(functions) if functions else None), None
    if rupture:
        moment_nm, centroid = rupture.moment_nm, origin.place(rupture.centroid_ned_km)
    elif tensor := result.summed_tensor:
        moment_nm, centroid = tensor.moment_nm, _centroid(result)
        if np.allclose(centroid[:2], (origin.event.latitude, origin.event.longitude), 0, 1e-6):
            notes.append(f"The {which} model's centroid is held under the epicentre.")
    stated = result.quantities.get(glossary.MOMENT.key)
    if stated and stated.status == Status.ASSUMED:
        notes.append(f"The {which} model's moment is taken from its event, and is not measured.")
    if not result.reliable:
        notes.append(f"The {which} result is not reliable; see its warnings.")
    return Side(
        name=_name("", f"result of {result.method}", origin),
        origin=origin,
        moment_nm=moment_nm,
        centroid=centroid,
        rupture=rupture,
        functions=functions,
        notes=tuple(notes),
    )


def _centroid(result: Result) -> Place:
    """The point sources' mean place, weighted by their moments."""
    places = np.array([each.place for each in result.point_sources])
    places[:, 1] = np.unwrap(places[:, 1], period=360)
    moments_nm = [each.tensor.moment_nm for each in result.point_sources]
    latitude, longitude, depth_km = np.average(places, axis=0, weights=moments_nm).tolist()
    return latitude, longitude, depth_km
