"""`workbench.score`, on records that were made from a known slip model by other code."""

from dataclasses import replace

import numpy as np
import pytest
from support.line_rupture import line_rupture

import workbench
from workbench import InputError
from workbench.results.origin import Origin
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory


@pytest.fixture(scope="module")
def line_and_case():
    """A line of 40 km along a deep event's strike, and its records by `workbench.forward`."""
    shipped = workbench.load_case("japan-sea-1994")
    event, along_km = shipped.event, np.arange(40) + 0.5
    plane = event.planes[0]
    rupture = Rupture(
        origin=Origin(event, True),
        segments=(Segment(plane, along_km, np.zeros(1), 1.0, 1.0),),
        offsets_ned_km=np.outer(along_km, plane.along_strike),
        mechanisms_deg=np.tile([plane.strike, plane.dip, plane.rake], (40, 1)),
        rigidities_pa=np.full(40, event.moment_nm / 40e6),
        slip_m=np.ones(40),
        rupture_times_s=along_km / 4,
        history=SlipHistory.single(40, 2.0, 0.5),
        rupture_velocity_km_s=4.0,
    )
    points = rupture.to_dataframe()[["north_km", "east_km", "down_km", "moment_nm"]].assign(
        time_s=along_km / 4, rise_time_s=2.0, strike=plane.strike, dip=plane.dip, rake=plane.rake
    )
    stations = shipped.stations[::2]
    stream = workbench.forward(event, stations, points, noise=0.002)
    return rupture, workbench.from_obspy(stream, stations, event, units="displacement")


def measures(rupture, case):
    return workbench.score(rupture, case).to_dataframe().set_index("key")["value"]


def test_the_true_model_predicts_its_records(line_and_case):
    fit = workbench.score(*line_and_case)
    assert fit.quantities["variance_reduction"].value > 0.97
    assert fit.quantities["amplitude_ratio"].value == pytest.approx(1, abs=0.05)
    assert len(fit.to_stream("predicted")) == len(fit.to_stream("observed")) > 5
    assert "synthetic" in str(fit) and fit.to_dataframe().attrs["data"] == "synthetic"


def test_a_wrong_moment_and_a_wrong_direction_score_worse(line_and_case):
    rupture, case = line_and_case
    halved = measures(replace(rupture, slip_m=rupture.slip_m / 2), case)
    assert halved["variance_reduction"] == pytest.approx(0.75, abs=0.03)
    assert halved["amplitude_ratio"] == pytest.approx(2, abs=0.1)
    backward = measures(replace(rupture, offsets_ned_km=-rupture.offsets_ned_km), case)
    assert (
        backward["variance_reduction_with_gains"] < halved["variance_reduction_with_gains"] - 0.05
    )


def test_models_that_cannot_be_scored(line_and_case):
    rupture, case = line_and_case
    for model, message in (
        (replace(rupture, history=None), "does not say when its cells slip"),
        (line_rupture(), "another earthquake"),
        ("model.fsp", "needs a Rupture"),
    ):
        with pytest.raises(InputError, match=message):
            workbench.score(model, case)


def test_a_shallow_published_model_predicts_real_records(reference):
    reference("illapel2015-body")
    case = workbench.load_case("illapel-2015")
    found = measures(case.published_rupture(), case)
    assert found["variance_reduction"] > 0.6 and 0.7 < found["amplitude_ratio"] < 1.3
