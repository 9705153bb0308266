"""What the analysis claims on synthetic data, with default settings."""

import pytest

from workbench import load_case
from workbench.methods import mrf
from workbench.methods.mrf.experiments import Experiment


def analysed(experiment):
    return mrf.analyse(
        experiment.moment_rate_functions(), mrf.Settings(resamples=20, speed_count=9)
    )


def test_1b_gives_the_plane_and_the_speed():
    result = analysed(Experiment.paper("1b"))
    assert (result.model.plane.strike, result.model.plane.dip) == (10, 80)
    assert result.verdict.resolved
    assert result.model.rupture_velocity_km_s == pytest.approx(4.0, abs=0.4)
    assert result.bootstrap.share(1) + result.bootstrap.share(2) == pytest.approx(1)
    assert len(result.bootstrap.winners) == 20


@pytest.mark.parametrize("seed", range(2))
def test_a_point_source_resolves_no_plane(seed):
    point = Experiment(source="point", noise=0.1, seed=seed, through_records=seed % 2)
    result = analysed(point)
    assert result.verdict.passed("coverage")
    assert not result.verdict.passed("directivity")
    assert str(result.verdict).startswith("not resolved")
    assert result.warnings[0].startswith("Not reliable: A point source")


@pytest.mark.parametrize(
    "changes", [{"layout": "one azimuth"}, {"stations": 4}, {"stations": 2}, {"stations": 1}]
)
def test_poor_coverage_resolves_no_plane(changes):
    result = analysed(Experiment(noise=0.05, **changes))
    assert not result.verdict.resolved
    assert not result.reliable
    assert "station coverage" in result.warnings[0]
    low, high = result.ranges["rupture_velocity_km_s"]
    assert high > 2 * low


def test_one_plane_alone_is_never_resolved():
    rates = Experiment(noise=0.05).moment_rate_functions()
    result = mrf.analyse(rates, mrf.Settings(plane=1, speed_count=5, resamples=0))
    assert str(result.verdict) == "not resolved: Only one plane was tried."


def test_noisier_data_get_more_smoothing():
    settings = mrf.Settings(plane=1, rupture_velocity_km_s=4, rise_time_s=0.7, joint=False)
    quiet, noisy = (
        mrf.invert(Experiment(noise=noise).moment_rate_functions(), settings)
        for noise in (0.02, 0.4)
    )
    assert noisy.smoothing >= 4 * quiet.smoothing


def test_a_turned_subevent_spoils_the_fit_as_in_the_paper():
    settings = mrf.Settings(smoothing=0.02, speed_count=5, rise_time_s=1)
    same, turned = (
        mrf.invert(
            Experiment.paper("3a").replace(b_strike=strike).moment_rate_functions(), settings
        )
        for strike in (10, 350)
    )
    assert 1 - turned.variance_reduction > 3 * (1 - same.variance_reduction)


@pytest.mark.parametrize(
    "name", ["peru-bolivia-1994", "japan-sea-1994", "mariana-1995", "flores-sea-1996", "tonga-1996"]
)
@pytest.mark.slow
def test_a_replica_gives_back_its_plane_and_speed(name):
    case = load_case(name)
    rates = mrf.moment_rate_functions(case, replica=True)
    model = mrf.invert(rates, mrf.Settings(speed_count=6))
    assert model.rates.synthetic
    assert model.plane == case.manifest.replica.plane
    true_speed = case.manifest.replica.rupture_velocity_km_s
    assert model.rupture_velocity_km_s == pytest.approx(true_speed, rel=0.07)
