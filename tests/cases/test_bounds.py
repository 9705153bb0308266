"""Absurd values are refused by the settings themselves, before anything is read."""

import pytest
from support.bounds import numeric, settings_classes

from workbench.cli import main
from workbench.errors import InputError
from workbench.methods.location.decomposition import Settings as Location

CLASSES = settings_classes() | {"location": Location}


def accepts(settings, name, count, value):
    try:
        settings(**{name: value if count == 1 else f"{value},{2 * value}"})
    except InputError as error:
        assert name in str(error)
        return False
    return True


@pytest.mark.parametrize("method", CLASSES)
def test_every_number_is_bounded(method):
    settings = CLASSES[method]
    found = numeric(settings)
    by_default = [n for n, f in settings.model_fields.items() if type(f.default) in (int, float)]
    assert set(by_default) <= set(found) and len(found) >= 4
    let_through = [
        (name, value)
        for name, (count, _) in found.items()
        for value in (10**40 if name == "seed" else 10**9, -(10**9), float("nan"), float("inf"))
        if accepts(settings, name, count, value)
    ]
    # Where zero has no meaning, nor has next to nothing.
    let_through += [
        (name, 1e-9)
        for name, (count, _) in found.items()
        if accepts(settings, name, count, 1e-9) and not accepts(settings, name, count, 0)
    ]
    assert let_through == []


@pytest.mark.parametrize("method", CLASSES)
def test_every_setting_is_described(method):
    assert [n for n, field in CLASSES[method].model_fields.items() if not field.description] == []


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        ("mechanism", "--set", "highpass_hz=1e-6"),
        ("mrf", "--set", "duration_s=1e-9"),
        ("mrf", "--set", "rupture_velocity_km_s=1e-9"),
        ("mrf", "--set", "cell_km=1e9"),
        ("mrf", "--magnitude", "-9"),
        ("mrf", "--sensor", "1e9"),
    ],
)
def test_one_line_names_the_setting_before_the_source_is_looked_for(
    method, option, value, tmp_path, capsys
):
    assert main(["run", method, "nowhere", f"{option}={value}", "--out", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert (value.partition("=")[0] if option == "--set" else option[2:]) in line
