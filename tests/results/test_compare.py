"""`workbench.compare` on models whose agreement can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from support.line_rupture import line_rupture
from support.slip_files import EVENT, SCARDEC, THRUST, joined, patch

from workbench import InputError, compare, read_moment_rate
from workbench.source.tensor import NodalPlane


def measures(first, second):
    return compare(first, second).to_dataframe().set_index("key")["value"].to_dict()


def gaussians_correlation(apart_km):
    """Pearson's, for two Gaussians with a deviation of 4 km on a square of 40 km."""
    mean_share = 4 * np.pi * 4**2 / 40**2
    return (np.exp(-(apart_km**2) / (4 * 4**2)) - mean_share) / (1 - mean_share)


def test_a_model_agrees_with_twice_itself():
    one = patch()
    two = replace(one, slip_m=2 * one.slip_m)
    assert measures(one, two) == pytest.approx(
        {
            "slip_correlation": 1,
            "centroid_distance_km": 0,
            "depth_difference_km": 0,
            "moment_ratio": 0.5,
            "moment_rate_correlation": 1,
            "time_difference_s": 0,
        },
        abs=1e-5,
    )
    comparison = compare(one, two)
    assert comparison.first is one and comparison.second is two and not comparison.notes
    frame = comparison.to_dataframe()
    assert list(frame) == ["key", "label", "value", "low", "high", "unit"]
    assert frame.attrs["data"] == "synthetic" and "synthetic" in comparison._repr_html_()
    assert "correlation of slip" in str(comparison)


def test_on_one_grid_the_correlation_is_pearsons():
    random = np.random.default_rng(0)
    one, two = (replace(patch(), slip_m=random.random(400)) for _ in range(2))
    expected = np.corrcoef(one.slip_m, two.slip_m)[0, 1]
    assert measures(one, two)["slip_correlation"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("cell_km", [2.0, 1.25])
def test_shifted_patches_on_different_grids(cell_km):
    one, two = patch(), patch(cell_km, centre_km=6)
    found = measures(one, two)
    assert found["slip_correlation"] == pytest.approx(gaussians_correlation(6), abs=0.01)
    assert found["centroid_distance_km"] == pytest.approx(6, abs=0.01)
    assert measures(two, one)["slip_correlation"] == pytest.approx(found["slip_correlation"])


def test_the_hypocentre_and_the_division_into_segments_do_not_matter():
    shift_km = 6 * THRUST.along_strike  # which crosses the antimeridian
    latitude, longitude, _ = patch().origin.place(shift_km)
    moved = patch(event=replace(EVENT, latitude=latitude, longitude=longitude), centre_km=-6)
    found = measures(patch(), moved)
    assert longitude < 0 and found["centroid_distance_km"] < 0.02
    assert found["slip_correlation"] > 0.999
    both = joined(patch(centre_km=-6), patch(centre_km=6))
    summed = replace(patch(), slip_m=both.slip_m.reshape(2, -1).sum(axis=0))
    assert measures(both, summed)["slip_correlation"] == pytest.approx(1)


def test_a_slightly_different_plane_is_projected_and_the_other_nodal_plane_is_not():
    near = compare(patch(), patch(plane=NodalPlane(35, 55, 90), shift_km=(0, 0, 1)))
    assert near.quantities["slip_correlation"].value > 0.95 and "projected" in near.notes[0]
    steep = compare(patch(plane=NodalPlane(0, 88, 0)), patch(plane=NodalPlane(180, 88, 0)))
    assert steep.quantities["slip_correlation"].value > 0.99


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (patch(plane=THRUST.auxiliary()), "at 90° to each other"),
        (patch(shift_km=30 * THRUST.normal), "lie 30 km apart"),
        (patch(shift_km=90 * THRUST.along_strike), "do not overlap"),
        (replace(patch(), slip_m=np.ones(400)), "uniform"),
    ],
)
def test_slip_that_cannot_be_compared_is_left_out_with_a_note(other, reason):
    comparison = compare(patch(), other)
    assert "slip_correlation" not in comparison.quantities and reason in comparison.notes[0]
    assert "moment_ratio" in comparison.quantities


def test_moment_rates_are_on_absolute_time(tmp_path):
    (tmp_path / "scardec").write_text(SCARDEC)
    late = read_moment_rate(tmp_path / "scardec")  # the same triangle, half its length later
    found = measures(patch(), late)
    assert found == pytest.approx(
        {
            "moment_ratio": patch().moment_nm / 4e18,
            "moment_rate_correlation": 0.25,
            "time_difference_s": -2,
        },
        abs=2e-3,
    )
    assert "SCARDEC" in str(compare(patch(), late))
    undated = compare(patch(), replace(late, origin=None))
    assert undated.quantities["moment_rate_correlation"].value == pytest.approx(1, abs=1e-3)
    assert any("its own origin" in note for note in undated.notes)


def test_moment_rates_that_cannot_be_compared_are_left_out():
    for other, reason in (
        (replace(patch(), history=None), "the second model has no moment rate"),
        (patch(event=replace(EVENT, time=EVENT.time + 600)), "differ by 600 s"),
        (line_rupture(), "dated 2020-03-04 and 2012-01-01"),
    ):
        comparison = compare(patch(), other)
        assert comparison.moment_rates is None and reason in " ".join(comparison.notes)


def test_a_path_is_no_model():
    with pytest.raises(InputError, match=r"second model is a str.*read_rupture"):
        compare(patch(), "model.fsp")
