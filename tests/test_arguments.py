"""Public functions and settings take NumPy's numbers as Python's, and name a bad argument."""

import numpy as np
import pandas
import pytest
from scipy import sparse

from workbench import InputError, load_case, run
from workbench.cases.overrides import Overrides
from workbench.earth.slab_temperature import Slab
from workbench.methods import location, mrf
from workbench.methods.mechanism.experiments import resolution_test
from workbench.methods.mrf.joint_system import Patch
from workbench.methods.mrf.mystery import Mystery
from workbench.searches import Axis
from workbench.solve import filters
from workbench.source.anisotropy import OLIVINE_GPA, apparent_tensors
from workbench.source.composite import double_couple_pairs, rotated
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.source.uncertainty import epsilon_samples

TENSOR = MomentTensor.from_plane(NodalPlane(30, 60, 45))
CASE = "tonga-1994"
SEEDED = {
    "apparent_tensors": lambda **given: apparent_tensors(OLIVINE_GPA, **given),
    "epsilon_samples": lambda **given: epsilon_samples(TENSOR, np.eye(6), **given),
    "double_couple_pairs": lambda **given: double_couple_pairs(TENSOR, **given),
}


@pytest.mark.parametrize("name", SEEDED)
def test_counts_and_seeds(name):
    call = SEEDED[name]
    assert np.array_equal(call(count=np.float32(2), seed=np.array(3)), call(count=2, seed=3))
    assert len(call(count=2, seed=np.random.default_rng(0))) == 2
    for key, value in (
        ("seed", -1),
        ("seed", "a"),
        ("count", 10**10),
        ("count", 2.5),
        ("count", -1),
    ):
        with pytest.raises(InputError, match=f"{key}=.*whole number"):
            call(**{key: value})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Mystery(-1), "seed"),
        (lambda: resolution_test(load_case(CASE), 1, seed=-1), "seed"),
        (lambda: resolution_test(load_case(CASE), 1, noise=np.nan), "noise"),
        (lambda: location.synthetic_sequence(load_case(CASE), 0.5), "seed"),
        (lambda: location.synthetic_sequence(load_case(CASE), background=10**9), "10,000"),
        (lambda: mrf.resolution(None, square_km=-1), "square_km"),
        (lambda: rotated(TENSOR, "P", np.nan), "angle_deg"),
        (lambda: run("mrf", "nowhere", seed=np.int8(-1)), "seed=-1"),
        (lambda: run("mrf", "nowhere", smoothing=np.True_), "not a switch"),
        (lambda: run("mrf", "nowhere", rise_times_s=np.arange(1, 999)), r"6, \.\.\.\): "),
        (lambda: run("auto", "nowhere", methods=np.array(["mrf", "mfr"])), "mfr"),
    ],
)
def test_a_bad_argument_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_numpy_numbers_are_pythons():
    ours = mrf.Settings(
        water_level=np.float32(0.99), rise_times_s=np.int64(2), exclude=pandas.Series(["PFO"])
    )
    assert ours == mrf.Settings(water_level=0.99, rise_times_s=(2,), exclude="PFO")
    assert Slab(age_ma=np.int64(80), dip_deg=np.float32(40.1)) == Slab(age_ma=80, dip_deg=40.1)
    assert Overrides.typed(sensor=np.int64(120), magnitude=np.float32(7.1)) == Overrides.typed(
        sensor=120, magnitude=7.1
    )
    assert str(Axis("dip", np.float32(0.1), np.int8(9), np.float64(3))) == "dip=0.1:9:3"


def test_a_wide_filter_is_applied_in_parts_or_refused(monkeypatch):
    samples, times_s = np.random.default_rng(0).normal(size=500), np.linspace(-5, 55, 77)
    whole = filters.filtered_at(samples, 0, 0.1, times_s, 0.2)
    with pytest.raises(InputError, match="raise lowpass_hz"):
        filters.filtered_at(samples, 0, 1e-4, times_s, 1e-4)
    monkeypatch.setattr(filters, "_WEIGHTS_AT_ONCE", 1000)
    assert filters.filtered_at(samples, 0, 0.1, times_s, 0.2) == pytest.approx(whole)


def test_a_fault_of_one_cell_has_a_roughness():
    patch = Patch.of(np.ones(1), np.zeros((1, 2)), 1.0, sparse.coo_array([[4.0]]))
    assert patch.roughness == pytest.approx(4)
