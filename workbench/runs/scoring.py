"""`workbench.score`: how well a given slip model predicts an earthquake's records."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import obspy

from workbench.comparing.comparison import measures_frame
from workbench.earth.geodesy import offsets_ned_km
from workbench.errors import InputError
from workbench.methods.mechanism.given_slip import aligned_synthetics
from workbench.methods.mechanism.model import SCALE_LIMITS
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.methods.registry import method_named
from workbench.progress import step
from workbench.results.check import warnings_of
from workbench.results.convertible import Makers, Seismograms
from workbench.results.fits import Fits
from workbench.results.quantity import Quantities, Quantity
from workbench.results.rupture import Rupture
from workbench.results.table import Table, warning_notes
from workbench.results.wording import named_data
from workbench.runs.job import Job, Source
from workbench.source.event import Event

if TYPE_CHECKING:
    import pandas

_SAME_EARTHQUAKE_KM = 100.0  # between two agencies' hypocentres
_AS_GIVEN = Quantity("variance_reduction", "variance reduction", decimals=2)
_AMPLITUDE = Quantity("amplitude_ratio", "factor on the moment that fits best", decimals=2)
_WITH_GAINS = Quantity(
    "variance_reduction_with_gains", "variance reduction with station gains", decimals=2
)


@dataclass(frozen=True, eq=False, repr=False)
class ModelFit(Seismograms):
    """How well a slip model predicts P and SH records. It prints as a table.

    Attributes
    ----------
    rupture
        The model, as it was given.
    waveform_fits
        The windows, and the model's synthetics at its own moment.
    quantities
        The measures of the fit, by their keys.
    notes
        Any warnings about the records, and what a reader needs in order to understand the measures.
    """

    rupture: Rupture
    waveform_fits: Fits
    quantities: Quantities
    notes: tuple[str, ...]

    def table(self) -> Table:
        """The measures, as text or HTML, with the notes below them."""
        origin = self.waveform_fits.origin
        model = self.rupture.credit or f"A slip model from {self.rupture.origin.data} data"
        caption = f"{model}, against {named_data(origin.event.name, origin.synthetic)}"
        rows = [(each.heading, each.text) for each in self.quantities.values()]
        return Table(("measure", "value"), rows, caption, self.notes)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _frames(self) -> Makers[pandas.DataFrame]:
        data = self.waveform_fits.origin.data
        measures = {"quantities": lambda: measures_frame(self.quantities, data)}
        return {**measures, **self.waveform_fits._frames()}

    def _streams(self) -> Makers[obspy.Stream]:
        return self.waveform_fits._streams()


def score(rupture: Rupture, source: Source, *, replica: bool = False, **settings: Any) -> ModelFit:
    """Predict an earthquake's P and SH records from a slip model, and measure the fit.

    The windows, weights and Green's functions are those of the method "mechanism".

    Parameters
    ----------
    rupture
        From `read_rupture`, or a result's ``rupture``. It needs a slip history.
    source
        A `Case`, the name of a shipped case, a manifest or a folder of waveforms.
    replica
        Take the case's synthetic replica even if its records are on this machine.
    **settings
        Those of "mechanism" that choose and filter the windows, such as ``lowpass_hz``.

    Returns
    -------
    ModelFit
        With ``variance_reduction`` at the model's own moment, ``amplitude_ratio``, and
        ``variance_reduction_with_gains``, which is the one to set beside an inversion's.
    """
    if not isinstance(rupture, Rupture):
        raise InputError(
            f"score needs a Rupture, not a {type(rupture).__name__}; read a file with "
            "read_rupture, or give a result's rupture"
        )
    rupture.known_history  # noqa: B018 (it raises before any record is read)
    method, job = method_named("mechanism"), Job(source, changes=settings, replica=replica)
    job.check(method)
    with step("scoring the model"):
        request = job.request(method)
        _check_place(rupture, request.case.event)
        waveforms = method.prepare(request)
        synthetics = aligned_synthetics(rupture, waveforms)
    notes = [
        *warning_notes(warnings_of(waveforms.checks)),
        f"{len(waveforms.traces)} windows were fitted, from {waveforms.highpass_hz:g} to "
        f"{waveforms.lowpass_hz:g} Hz. Only their onsets were adjusted.",
        "An inversion of these same records will fit them better, even if it is no truer.",
        *([f"Of the model: {rupture.note}"] if rupture.note else []),
    ]
    return ModelFit(
        rupture=rupture,
        waveform_fits=waveforms.as_fits().with_predictions(synthetics),
        quantities=_measures(waveforms, synthetics),
        notes=tuple(notes),
    )


def _check_place(rupture: Rupture, event: Event) -> None:
    own = rupture.origin.event
    hypocentre = event.latitude, event.longitude, event.depth_km
    apart_km = np.linalg.norm(offsets_ned_km(hypocentre, own.latitude, own.longitude, own.depth_km))
    if apart_km > _SAME_EARTHQUAKE_KM:
        raise InputError(
            f"the model's hypocentre is {apart_km:.0f} km from that of the records, so it seems "
            f"to be of another earthquake; the limit is {_SAME_EARTHQUAKE_KM:g} km"
        )


def _measures(waveforms: Waveforms, synthetics: list[Vector]) -> Quantities:
    data, stations = waveforms.data, waveforms.station_of_row
    pairs = zip(waveforms.traces, synthetics, strict=True)
    predicted = np.concatenate([trace.weight * each for trace, each in pairs])

    def reduction(fit: Vector) -> float:
        return float(1 - np.sum((data - fit) ** 2) / (data @ data))

    amplitude = max(float(data @ predicted / (predicted @ predicted)), 0.0)
    scaled = amplitude * predicted
    powers = np.bincount(stations, scaled**2).clip(1e-300)
    gains = np.clip(np.bincount(stations, scaled * data) / powers, *SCALE_LIMITS)
    return Quantities(
        [
            _AS_GIVEN.of(reduction(predicted)),
            _AMPLITUDE.of(amplitude),
            _WITH_GAINS.of(reduction(gains[stations] * scaled)),
        ]
    )
