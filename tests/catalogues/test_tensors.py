import numpy as np
import obspy
import pytest
from scipy.io import loadmat
from support.printed_tensors import ndk_differences

from workbench import InputError
from workbench.catalogues import tensors as tensor_catalogue
from workbench.catalogues.seismicity import GLOBAL_CMT
from workbench.catalogues.slab_strain import REGIONS, fit_slab, in_band, slab_strain
from workbench.catalogues.tensors import global_catalogue, read_catalogue
from workbench.io.readers.ndk_columns import ndk_columns
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.catalogue import synthetic_catalogue
from workbench.synthetics.mixture import PRESETS, p_waves

EIGENVALUES = ("eigval1", "eigval2", "eigval3")
RECORD = """\
PDEW 2020/02/29 23:59:60.0 -18.00  179.90 550.0 5.3 0.0 A MADE-UP EARTHQUAKE
C202002292359A   B:107  164  40 S:104  165  50 M:  0    0   0 CMT: 1 TRIHD:  1.1
CENTROID:     -0.5 0.1 -18.10 0.01 -179.95 0.01 561.5  0.5 FREE S-20200402111558
24  3.000 0.016 -1.000 0.013 -2.000 0.012  0.000 0.011  0.000 0.012  0.000 0.012
V10   3.000 90   0  -1.000  0   0  -2.000  0  90   2.500   0 45   90 180 45   90
"""


@pytest.fixture(scope="module")
def files(reference):
    return sorted(reference("gcmt-ndk").rglob("*.ndk"))


@pytest.fixture(scope="module")
def world(reference):
    reference("gcmt-seizmo")
    return global_catalogue()


def test_every_ndk_record_gives_its_printed_eigenvalues_axes_moment_and_planes(files):
    count, shares, same_sense = ndk_differences(files)
    assert count > 4000 and same_sense
    assert {name: share for name, share in shares.items() if not share <= 1} == {}


def test_centroids_are_those_that_obspy_reads(files, tmp_path):
    (path := tmp_path / "some.ndk").write_text("\n".join(files[0].read_text().split("\n")[:100]))
    ours, theirs = read_catalogue(path), [e.preferred_origin() for e in obspy.read_events(path)]
    places = np.column_stack([ours.latitude, ours.longitude, 1e3 * ours.depth_km])
    assert places == pytest.approx(np.array([(o.latitude, o.longitude, o.depth) for o in theirs]))


def test_the_fast_reader_agrees_with_the_one_that_takes_irregular_files(files, tmp_path):
    text = files[0].read_text() + RECORD
    (path := tmp_path / "commas.ndk").write_text(text.replace("3.000 0.016", "3,000 0.016"))
    assert ndk_columns(path.read_text()) is None
    slow = read_catalogue(path)
    fast = ndk_columns(text)
    assert fast.pop("ned_nm") == pytest.approx(slow.ned_nm, rel=1e-14)
    assert len(read_catalogue(path, files[0])) == len(slow)
    for name, column in fast.items():
        assert np.array_equal(column, getattr(slow, name)), name


def test_the_papers_three_events_in_global_cmt(world):
    assert len(world) == 35_459
    printed = loadmat(GLOBAL_CMT.find(), squeeze_me=True, variable_names=EIGENVALUES)
    for name, epsilon in {"C042385A": 0.167, "C050787A": -0.190, "C010184B": -0.202}.items():
        values = np.array([printed[key][world.name == name][0] for key in EIGENVALUES])
        largest = np.abs(values).max()
        assert -values[1] / largest == pytest.approx(epsilon, abs=5e-4)
        # Those eigenvalues have two decimals; the elements, and so our ε, have three.
        assert world.tensor(name).epsilon == pytest.approx(epsilon, abs=0.007 / largest)
    luzon = world.where(world.name == "C042385A")
    assert luzon.time[0] == np.datetime64("1985-04-23T16:15:11")
    expected = MomentTensor.from_use(
        1e19 * np.array([-1.328, 1.985, -0.657, -0.88, -0.518, -0.598])
    )
    assert luzon.ned_nm[0] == pytest.approx(expected.ned_nm)


def test_the_monthly_files_join_the_full_set(world, files, monkeypatch):
    monkeypatch.setattr(tensor_catalogue, "_MONTHS", tensor_catalogue._MONTHS[-1:])
    both = global_catalogue(monthly=True)
    assert len(both.select(dates=("2013-12", "2013"))) == len(both) - len(world) == 171


def test_deep_epsilon_is_negative_as_published_though_less_so(world):
    """Published: -0.04 ± 0.14. The mean here is -0.025, which does not round to it."""
    epsilon = world.select(depth_km=(300, 800), dates=("1977", "1991-01")).decomposition.epsilon
    assert -0.06 < epsilon.mean() < -3 * epsilon.std() / np.sqrt(len(epsilon))
    assert epsilon.std() == pytest.approx(0.14, abs=0.02)


@pytest.mark.parametrize(
    ("region", "strain", "sign"),
    [("south of Honshu", "compression", -1), ("Luzon", "tension", 1)],
)
def test_the_slabs_have_the_strain_of_table_7(world, region, strain, sign):
    chosen = world.select(**REGIONS[region])
    epsilon = slab_strain(chosen, fit_slab(chosen)).epsilon(strain)
    assert len(epsilon) > len(chosen) / 2
    assert sign * epsilon.mean() > 2 * epsilon.std() / np.sqrt(len(epsilon))


def test_a_made_up_slab_is_found_again_whole_and_piecewise():
    chosen = synthetic_catalogue().select(**REGIONS["south of Honshu"])
    slab = fit_slab(chosen)
    assert (slab.strike, slab.dip) == pytest.approx((155, 50), abs=2)
    assert np.mean(slab_strain(chosen).strain == slab_strain(chosen, slab).strain) > 0.9
    assert fit_slab(chosen.where(np.arange(5))) is None
    assert fit_slab(chosen.where(np.zeros(20, int))) is None


def test_the_band_lies_between_planes_that_dip_25_degrees_more_and_less():
    planes = [NodalPlane(40, dip, -30) for dip in (24, 26, 74, 76)]
    lines = np.array([plane.slip for plane in planes])
    assert in_band(lines, NodalPlane(40, 50, 0)).tolist() == [False, True, True, False]


def test_selection_crosses_the_date_line_and_includes_its_ends(tmp_path):
    (path := tmp_path / "one.ndk").write_text(RECORD, "utf-16")
    one = read_catalogue(path, path)
    assert (len(one), one.depth_km[0], one.decomposition.epsilon[0]) == (
        1,
        561.5,
        pytest.approx(1 / 3),
    )
    for span, count in {(175, -175): 1, (175, 185): 1, (-175, 175): 0, (-180, 180): 1}.items():
        assert len(one.select(longitude=span)) == count
    assert len(one.select(dates=("2020", "2020-03"), magnitude=(5.5, 5.6))) == 1
    assert len(one.select(dates=("2020", "2020-02"))) == 0
    for bad in ({"depth_km": (700, 300)}, {"dates": ("May", "June")}, {"magnitude": 6}):
        with pytest.raises(InputError, match=next(iter(bad))):
            one.select(**bad)


@pytest.mark.parametrize(
    "text", ["", RECORD[:270], RECORD.replace("-18.10", "-98.10"), RECORD.replace("561.5", "  abc")]
)
def test_a_bad_file_is_named(tmp_path, text):
    (path := tmp_path / "bad.ndk").write_text(text)
    with pytest.raises(InputError, match=r"bad\.ndk"):
        read_catalogue(path)


def test_only_fetch_downloads(monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    asked = []
    monkeypatch.setattr(tensor_catalogue, "download", lambda files, _: asked.append(len(files)))
    for options in ({}, {"fetch": True}, {"fetch": True, "monthly": True}):
        with pytest.raises(InputError, match="fetch=True"):
            global_catalogue(**options)
    assert asked == [1, 25]


def test_luzons_p_waves_have_the_polarities_of_figure_3():
    waves = p_waves(PRESETS["Luzon"], ["COL", "TAU"])
    signs = np.sign(waves.displacement.sum(axis=-1))
    assert signs[0, 0] == signs[0, 1]
    assert signs[1].tolist() == [1, -1]
    peaks_s = waves.times_s[np.abs(waves.displacement[0]).argmax(axis=-1)]
    assert peaks_s[1] - peaks_s[0] == pytest.approx(10)
