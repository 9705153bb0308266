"""Quantities, checks and intervals."""

import math

import numpy as np
import pytest

from workbench.results import Quantities, Quantity, Rule, Severity, Status, Verdict, glossary
from workbench.results.check import is_reliable, warnings_of
from workbench.results.intervals import plane_quantities, tensor_draws, tensor_quantities
from workbench.results.rules import AZIMUTH_GAP, GOOD_FIT, USABLE_FIT, WIDE_GAP, withheld
from workbench.source.tensor import MomentTensor, NodalPlane


@pytest.mark.parametrize(
    ("quantity", "text", "precision"),
    [
        (glossary.MAGNITUDE.of(7.856, (7.8, 7.9)), "7.86 (90% range 7.80 to 7.90)", 0.01),
        (glossary.MOMENT.of(9.7e19), "9.70 × 10¹⁹ N m", 1e17),
        (glossary.AREA.of(1543.2), "1,540 km²", 10),
        (glossary.STRIKE.of(359.8, (352, 365)), "0° (90% range 352 to 5)", 1),
        (glossary.RAKE.of(179.9, (170, 188)), "180° (90% range 170 to -172)", 1),
        (glossary.EPSILON.of(-1e-16), "0.00", 0.01),
    ],
)
def test_a_quantity_is_written_to_its_precision(quantity, text, precision):
    assert (str(quantity), quantity.precision) == (text, pytest.approx(precision))


def test_an_interval_holds_its_value_and_an_assumed_value_has_none():
    assert glossary.DEPTH.of(30, (10, 20)).interval == (10, 30)
    assert glossary.DEPTH.of(30, (10, 40), status=Status.ASSUMED).interval is None


def test_a_quantity_without_a_value_is_left_out_and_none_is_given_twice():
    assert list(Quantities([glossary.DEPTH.of(None), glossary.DIP.of(5)])) == ["dip"]
    with pytest.raises(ValueError, match="twice"):
        Quantities([Quantity("a", "a").of(1), Quantity("a", "b").of(2)])


def test_grave_warnings_come_first_and_stand_for_their_milder_twins():
    checks = [
        WIDE_GAP.check(200),
        AZIMUTH_GAP.check(200),
        GOOD_FIT.check(0.3),
        USABLE_FIT.check(0.3),
    ]
    first, second = warnings_of(checks)
    assert first.startswith("Not reliable: The model does not fit") and "200°" in second
    assert not is_reliable(checks) and is_reliable(checks[:3])


def test_a_near_miss_does_not_read_as_a_pass():
    assert "only just under 0.55" in USABLE_FIT.check(0.548).message


def test_what_could_not_be_measured_fails():
    for needs in ("at least", "at most"):
        assert not Rule("x", "x", needs, 1, Severity.WARNING).check(math.nan).passed


def test_an_unreliable_result_gives_no_verdict():
    verdict = Verdict((GOOD_FIT.check(0.9),))
    assert withheld(verdict, [AZIMUTH_GAP.check(100), WIDE_GAP.check(200)]).resolved
    assert str(withheld(verdict, [AZIMUTH_GAP.check(300)])).endswith("is not reliable.")


@pytest.mark.parametrize("plane", [(30, 60, 45), (358, 89, 178), (100, 15, 90)])
def test_nine_in_ten_intervals_of_a_tensor_hold_the_truth(plane):
    truth = MomentTensor.from_plane(NodalPlane(*plane), 1e20)
    covariance = np.eye(6) * 3e18**2
    random, held = np.random.default_rng(1), []
    for _ in range(25):
        found = MomentTensor(tuple(truth.ned_nm + 3e18 * random.standard_normal(6)))
        quantities = Quantities(tensor_quantities(found, tensor_draws(found, covariance)[::4]))
        as_found = plane_quantities(found.planes[0], [truth.planes])  # its range reaches the truth
        true_values = {each.key: each.low + each.high - each.value for each in as_found}
        for key, value in (true_values | {"magnitude": truth.magnitude}).items():
            held.append(quantities[key].low <= value <= quantities[key].high)
    assert 0.8 <= np.mean(held) <= 0.98


def test_a_steep_plane_that_overturns_keeps_a_narrow_range():
    steep, overturned = NodalPlane(10, 88, 60), NodalPlane(190, 88, -60)
    strike, dip, rake = plane_quantities(steep, [(overturned, overturned.auxiliary())])
    assert (strike.interval, dip.interval, rake.interval) == ((10, 10), (88, 92), (60, 60))
