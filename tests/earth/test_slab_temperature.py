import numpy as np
import pytest
from support.slab import HOT_SLABS, coarse_and_fine, half_space_error_c, mckenzie_error

from workbench.earth.slab_temperature import MODELS, slab_temperature
from workbench.errors import InputError


@pytest.mark.parametrize("speed", [20.0, 100.0])
def test_matches_mckenzie_1969(speed):
    assert mckenzie_error(speed) < 0.02


@pytest.mark.parametrize("slab", HOT_SLABS)
def test_whole_model_matches_a_half_space_heated_at_its_face(slab):
    assert half_space_error_c(slab) < 0.02 * 1350


@pytest.mark.parametrize("model", MODELS)
def test_halving_the_cells_changes_little(model):
    coarse, fine = coarse_and_fine(model)
    assert fine.coldest_c == pytest.approx(coarse.coldest_c, rel=0.02)
    assert fine.underside.gradient_c_km == pytest.approx(coarse.underside.gradient_c_km, rel=0.02)


def test_a_faster_older_or_steeper_slab_is_colder():
    def core(**changes):
        return slab_temperature("A", **changes).profile().coldest_c

    for changes in ({"rate_cm_yr": 14}, {"age_ma": 140}, {"dip_deg": 70}, {"duration_ma": 30}):
        assert core(**changes) < core() - 10
    assert core(mantle="hot") > core() + 10


@pytest.mark.parametrize("model", MODELS)
def test_the_profile_is_centred_under_the_top_and_steeper_on_that_side(model):
    field = slab_temperature(model)
    profile = field.profile()
    assert abs(profile.offsets_km[profile.temperatures_c.argmin()]) <= 1.5
    assert 5 < field.slab.top_km(565) - profile.core_km < 40
    assert profile.top.gradient_c_km > profile.underside.gradient_c_km > 0
    assert profile.underside.end_c == pytest.approx(field.at(profile.core_km - 35, 565))


def test_model_a_dips_at_45_degrees_and_then_hangs_straight():
    slab = MODELS["A"]
    assert slab.top_km(300) == pytest.approx(300)
    assert slab.top_km(510) == pytest.approx(slab.top_km(690))
    z = np.arange(0, 700.0, 2)
    x = np.array([slab.top_km(each) for each in z])
    walked = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(z)))]
    assert slab.coordinates(x, z)[0] == pytest.approx(walked, abs=0.2)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("rate", "age", "dip"), [(1, 10, 25), (25, 200, 25), (1, 200, 90)])
def test_the_ends_of_every_range_give_a_cold_core(model, rate, age, dip):
    profile = slab_temperature(model, rate_cm_yr=rate, age_ma=age, dip_deg=dip).profile()
    assert 0 < profile.coldest_c < profile.underside.end_c < 1620


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: slab_temperature("C"), "not one of A, B"),
        (lambda: slab_temperature(rate_cm_yr=0), "rate_cm_yr=0"),
        (lambda: slab_temperature(age_ma=float("nan")), "age_ma"),
        (lambda: slab_temperature(rate=3), "setting rate"),
        (lambda: slab_temperature().profile(900), "900 km"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
