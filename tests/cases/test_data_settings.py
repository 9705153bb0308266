"""Settings declare whether they alter the prepared data, and one that comes too late says so."""

import dataclasses
import re
from collections.abc import Mapping
from functools import cache

import numpy as np
import pytest

from workbench import load_case
from workbench.cases.settings import IgnoredSettingWarning, MethodSettings
from workbench.cases.settings_help import describe
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.methods import depth, egf, mechanism, mrf
from workbench.methods.nondc.body_waves import body_waves, cutter_of
from workbench.methods.nondc.cmt_bands import cmt_windows
from workbench.methods.nondc.settings import CmtSettings, SubeventSettings

pytestmark = pytest.mark.filterwarnings("error::workbench.cases.settings.IgnoredSettingWarning")
case_of = cache(load_case)


def test_the_key_follows_only_the_settings_that_alter_the_data():
    plain = mrf.Settings()
    assert {"phases", "exclude", "crust", "station_crust"} < plain.data_settings()
    assert plain.replace(smoothing=1, plane=2).data_key() == plain.data_key()
    assert plain.replace(crust="rays").data_key() != plain.replace(crust="plain").data_key()


def test_a_setting_that_comes_too_late_warns_at_the_callers_line():
    rates = mrf.moment_rate_functions(case_of("tonga-1996"), replica=True)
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


def _on_replica(prepare):
    return lambda case, settings: prepare(case, settings, replica=True)


def _cmt_windows(case, settings):
    return cmt_windows(case.replica("long-period"), settings, Picks())


def _body_waves(case, settings):
    return body_waves(cutter_of(case.replica(), case.earth, settings), settings, Picks())


def _with_all_others_changed(settings):
    """Each setting that does not claim to alter the data takes some other valid value."""
    for each in describe(type(settings)):
        if each.name in settings.data_settings():
            continue
        choices = re.findall(r"[\w-]+", each.allowed) if "{" in each.allowed else []
        for value in (*reversed(choices), 2, 30, 200, 0.7, 0.1, 1, True, False, "2,3", "10,100"):
            try:
                changed = settings.replace(**{each.name: value})
            except InputError:
                continue
            if changed != settings:
                break
        else:
            pytest.fail(f"no other value was found for {each.name}")
        settings = changed
    return settings


def _content(value):
    """Nested lists of all that prepared data hold, but for the settings that they carry."""
    if isinstance(value, MethodSettings):
        return None
    if dataclasses.is_dataclass(value):
        return [_content(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return _content(list(value.items()))
    if isinstance(value, tuple | list):
        return [_content(item) for item in value]
    if isinstance(value, np.ndarray | float | int | str):
        return value
    return type(value).__name__


@pytest.mark.parametrize(
    ("name", "settings", "prepare"),
    [
        ("tonga-1996", mrf.Settings(phases="P"), _on_replica(mrf.moment_rate_functions)),
        ("kamchatka-1999", egf.Settings(phases="P"), _on_replica(egf.deconvolve)),
        ("tonga-1996", mechanism.Settings(phases="P"), _on_replica(mechanism.cut_waveforms)),
        ("tonga-1996", SubeventSettings(phases="P"), _body_waves),
        ("colombia-1979", CmtSettings(bands="mantle", components="Z"), _cmt_windows),
        ("colombia-1979", depth.Settings(), _on_replica(depth.measure_spectra)),
    ],
    ids=["mrf", "egf", "mechanism", "subevents", "cmt", "depth"],
)
def test_the_other_settings_leave_the_prepared_data_unchanged(name, settings, prepare):
    case, changed = case_of(name), _with_all_others_changed(settings)
    assert changed.data_key() == settings.data_key()
    np.testing.assert_equal(_content(prepare(case, changed)), _content(prepare(case, settings)))
