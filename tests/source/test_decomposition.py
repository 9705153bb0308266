"""Against the numbers printed by Kuge & Kawakatsu (1992), closed forms, and seeded properties."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.printed_tensors import JAPAN, LUZON, PRINTED, couple

from workbench import InputError
from workbench.methods.nondc.estimate import Errors
from workbench.solve.filters import independent_samples
from workbench.source import anisotropy, uncertainty
from workbench.source.composite import double_couple_pairs, pairs_with_plane, rotated, summed
from workbench.source.decomposition import axis_rotations_deg, decompose, parts
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

RANDOM = [MomentTensor(tuple(row)) for row in np.random.default_rng(7).normal(size=(60, 6))]


def deviatoric(tensor):
    return tensor.matrix - np.trace(tensor.matrix) / 3 * np.eye(3)


@pytest.mark.parametrize("column", PRINTED)
def test_the_papers_columns_give_their_moment_epsilon_and_error(column):
    moment, elements, errors, epsilon, error = PRINTED[column]
    found = decompose(elements)
    assert found.moment_nm == pytest.approx(moment, abs=0.002)
    assert found.epsilon == pytest.approx(epsilon, abs=0.01)
    if errors:  # the paper prints no correlations, hence twice the rounding and a little more
        covariance = np.diag(np.square(errors)) / 1e6
        ours = uncertainty.epsilon_error(MomentTensor(elements), covariance)
        assert ours == pytest.approx(error, abs=0.015)


def test_the_papers_pairs_give_its_sums_and_table_7():
    assert summed(LUZON).epsilon == pytest.approx(0.143, abs=5e-4)
    assert summed(LUZON).ned_nm == pytest.approx(PRINTED["3 BB"][1], abs=0.01)
    assert axis_rotations_deg(*LUZON) == pytest.approx((14.8, 44.2, 46.6), abs=0.05)
    assert summed(JAPAN).epsilon == pytest.approx(-0.021, abs=5e-4)
    tensors = (MomentTensor(PRINTED[name][1]) for name in ("6 first", "6 second"))
    assert axis_rotations_deg(*tensors) == pytest.approx((12.0, 12.5, 5.6), abs=0.05)


def test_axes_parts_and_planes_rebuild_the_tensor():
    for tensor in RANDOM:
        found, pieces = decompose(tensor), parts(tensor)
        assert found.axes.T * found.eigenvalues_nm @ found.axes == pytest.approx(tensor.matrix)
        assert summed(pieces.values()).ned_nm == pytest.approx(tensor.ned_nm)
        assert pieces["double couple"].epsilon == pytest.approx(0, abs=1e-9)
        assert pieces["CLVD"].epsilon == pytest.approx(np.sign(tensor.epsilon) / 2)
        sizes = np.array([np.linalg.norm(piece.matrix, 2) for piece in pieces.values()])
        assert found.shares == pytest.approx(sizes / sizes.sum())
        twin = np.array([(plane.strike, plane.dip, plane.rake) for plane in tensor.planes])
        assert found.planes_deg == pytest.approx(twin, abs=1e-6)


def test_planes_survive_degenerate_angles():
    angles = [
        (strike, dip, rake)
        for strike in (0, 90, 359.9999)
        for dip in (0, 1e-7, 45, 90 - 1e-7, 90)
        for rake in (-180, -90, 0, 1e-7, 37, 90, 180)
    ]
    elements = np.array([couple(*each).ned_nm for each in angles])
    for planes, row in zip(decompose(elements).planes_deg, elements, strict=True):
        for strike, dip, rake in planes:
            assert couple(strike, min(dip, 90), rake).ned_nm == pytest.approx(row, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e23])
def test_the_type_of_source_ignores_rotation_and_scale(scale):
    for tensor, turn in zip(RANDOM, Rotation.random(60, 1).as_matrix(), strict=True):
        one = decompose(tensor)
        two = decompose(MomentTensor.from_matrix(scale * turn @ tensor.matrix @ turn.T))
        for name in ("epsilon", "shares", "lune_deg", "hudson"):
            assert getattr(two, name) == pytest.approx(getattr(one, name))
        assert two.moment_nm / scale == pytest.approx(one.moment_nm)
        assert np.abs((one.axes @ turn.T * two.axes).sum(axis=1)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("values", "lune", "hudson"),
    [
        ((1, 0, -1), (0, 0), (0, 0)),
        ((1, 1, 1), (0, 90), (0, 1)),
        ((2, -1, -1), (-30, 0), (-1, 0)),
        ((1, 0, 0), (-30, 35.264), (-2 / 3, 1 / 3)),
        ((3, 1, 1), (-30, 60.504), (-4 / 9, 5 / 9)),
        ((1, 1, -1), (30, 19.471), (4 / 3, 1 / 3)),
    ],
)
def test_landmarks_of_the_source_type_plots(values, lune, hudson):
    found = decompose((*values, 0, 0, 0))
    assert found.lune_deg == pytest.approx(lune, abs=1e-3)
    assert found.hudson == pytest.approx(hudson)


@pytest.mark.parametrize("angle", [10, 45, 80])
def test_figure_15_in_closed_form(angle):
    first = couple(30, 60, 45)
    for axis, sign in (("P", -1), ("N", 0), ("T", 1)):
        second = rotated(first, axis, angle)
        expected = sign * np.sin(np.radians(angle / 2)) ** 2
        assert summed([first, second]).epsilon == pytest.approx(expected, abs=1e-12)
        assert kagan_angle_deg(first, second) == pytest.approx(angle)
        turns = [angle * (name != axis) for name in "TNP"]
        assert axis_rotations_deg(first, second) == pytest.approx(turns, abs=1e-9)


def test_many_pairs_have_one_sum_and_the_true_pair_is_among_them():
    for tensor in (*RANDOM[:5], couple(0, 45, 90, 1e19), MomentTensor((2, -1, -1, 0, 0, 0))):
        pairs = double_couple_pairs(tensor, 5)
        assert max(kagan_angle_deg(pairs[0][0], pair[0]) for pair in pairs) > 20
        for pair in pairs:
            assert [each.epsilon for each in pair] == pytest.approx([0, 0], abs=1e-9)
            assert np.abs(summed(pair).matrix - deviatoric(tensor)).max() < 1e-9 * tensor.moment_nm
    plane = NodalPlane(62.4, 76.8, -135.9)
    total = summed([MomentTensor.from_plane(plane, 1.23), couple(84.9, 51.5, -91.4, 0.86)])
    moments = [[each.moment_nm for each in pair] for pair in pairs_with_plane(total, plane)]
    assert pytest.approx([1.23, 0.86]) in moments


def test_first_order_errors_match_sampling():
    tensor = MomentTensor(PRINTED["5 surface"][1])
    root = 0.01 * np.random.default_rng(2).normal(size=(6, 6))
    covariance = root @ root.T
    spread = uncertainty.epsilon_samples(tensor, covariance, 8000).std()
    assert spread < uncertainty.epsilon_error(tensor, covariance) < 1.6 * spread
    found = decompose(tensor)
    drawn = decompose(uncertainty.tensor_samples(tensor, covariance, 8000))
    axes = drawn.axes * np.sign((drawn.axes * found.axes).sum(-1, keepdims=True))
    mechanisms = drawn.eigenvalues_nm @ found.axes
    mechanisms /= np.linalg.norm(mechanisms, axis=1, keepdims=True)
    predicted = uncertainty.direction_covariances(tensor, covariance)
    for vectors, expected in zip([*axes.transpose(1, 0, 2), mechanisms], predicted, strict=True):
        assert np.linalg.norm(np.cov(vectors.T) - expected) < 0.08 * np.linalg.norm(expected)


def test_the_scaled_covariance_predicts_the_scatter_in_band_limited_noise():
    random, frequencies = np.random.default_rng(3), np.fft.rfftfreq(4096)
    band = (frequencies >= 0.012) & (frequencies <= 0.020)
    waves = np.fft.irfft(np.fft.rfft(random.normal(size=(1005, 4096))) * band)
    kernel, noise = waves[:5].T, waves[5:].T
    estimates = np.linalg.lstsq(kernel, noise, rcond=None)[0]
    independent, residuals = (
        independent_samples(4096, 1, 0.008),
        (noise - kernel @ estimates).T[:100],
    )
    errors = [
        Errors.of(kernel[None], row[None], np.zeros(1, int), independent) for row in residuals
    ]
    mean = np.mean([each.covariance for each in errors], 0)
    assert np.sqrt(np.diag(mean)) == pytest.approx(estimates.std(axis=1), rel=0.1)


def test_slip_in_olivine_looks_as_section_7_2_says():
    found = decompose(anisotropy.apparent_tensors(anisotropy.OLIVINE_GPA))
    assert np.abs(found.epsilon).max() == pytest.approx(0.2, abs=0.02)
    isotropic = np.abs(found.isotropic_nm) / found.moment_nm
    assert isotropic.max() == pytest.approx(0.2, abs=0.03)


def test_slip_in_randomly_oriented_crystals_is_a_double_couple():
    stiffness, plane = anisotropy.partly_aligned(anisotropy.OLIVINE_GPA, 0), NodalPlane(30, 60, 45)
    rigidity_pa = 1e9 * ((320.5 + 196.5 + 233.5 - 68.1 - 71.6 - 76.8) + 3 * (64 + 77 + 78.7)) / 15
    expected = MomentTensor.from_plane(plane, 2 * rigidity_pa)
    assert anisotropy.apparent_tensor(plane, stiffness, 2).ned_nm == pytest.approx(expected.ned_nm)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: decompose([[1, 0, 0, 0, 0, 0], [0] * 6]), "not all zero"),
        (lambda: decompose(np.eye(3)), "six"),
        (lambda: summed([couple(0, 90, 0), couple(0, 90, 180)]), "cancel"),
        (lambda: rotated(RANDOM[0], "B", 10), "T, N, P"),
        (lambda: uncertainty.epsilon_error(RANDOM[0], np.eye(5)), "6 × 6"),
        (lambda: uncertainty.epsilon_samples(RANDOM[0], -np.eye(6)), "negative variance"),
        (lambda: anisotropy.apparent_tensors(-np.eye(6)), "positive definite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
