"""Settings declare whether they alter the prepared data, and one that comes too late says so."""

import pytest

from workbench import load_case
from workbench.cases.settings import IgnoredSettingWarning
from workbench.methods import egf, mechanism, mrf

pytestmark = pytest.mark.filterwarnings("error::workbench.cases.settings.IgnoredSettingWarning")


def test_the_key_follows_only_the_settings_that_alter_the_data():
    plain = mrf.Settings()
    assert {"phases", "exclude", "crust", "station_crust"} < plain.data_settings()
    assert plain.replace(smoothing=1, plane=2).data_key() == plain.data_key()
    assert plain.replace(crust="rays").data_key() != plain.replace(crust="plain").data_key()


def test_a_setting_that_comes_too_late_warns_at_the_callers_line():
    rates = mrf.moment_rate_functions(load_case("tonga-1996"), replica=True)
    held = mrf.Settings(plane=1, rupture_velocity_km_s=3.8, rise_time_s=1, smoothing=0.05)
    words = r"phases=\('P',\) and lowpass_hz=0.05 have no effect.*mrf.moment_rate_functions"
    with pytest.warns(IgnoredSettingWarning, match=words) as caught:
        mrf.invert(rates, held.replace(phases="P", lowpass_hz=0.05))
    assert caught[0].filename == __file__
    filled = held.replace(duration_s=rates.duration_s, lowpass_hz=rates.lowpass_hz)
    assert mrf.invert(rates, filled).variance_reduction > 0.5


@pytest.mark.parametrize("kind", [mrf.Settings, mechanism.Settings, egf.Settings])
def test_the_datas_own_values_hold_and_only_other_ones_warn(kind):
    prepared = kind(phases="P,SH", duration_s=20, exclude="ANMO")
    settled = kind.for_data(kind(phases="SH,P", resamples=100, exclude="KIP"), prepared)
    assert (settled.duration_s, settled.resamples) == (20, 100)
    assert settled.exclude == ("ANMO", "KIP")
    assert kind.for_data(settled, prepared) == settled
    with pytest.warns(IgnoredSettingWarning, match="duration_s=9.0 has no effect"):
        assert kind.for_data(kind(duration_s=9), prepared).duration_s == 20


def test_egf_can_still_drop_phases_and_change_its_solver_but_cannot_add_a_phase():
    prepared = egf.Settings(phases="P,SH")
    settled = egf.Settings.for_data(egf.Settings(phases="P", solver="damped"), prepared)
    assert (settled.phases, settled.solver) == (("P",), "damped")
    with pytest.warns(IgnoredSettingWarning, match="egf.deconvolve"):
        assert egf.Settings.for_data(egf.Settings(phases="P,Love"), prepared).phases == ("P",)
