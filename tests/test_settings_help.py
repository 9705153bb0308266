"""A setting's description reaches Shift-Tab and the command's help."""

import inspect

import pytest

from workbench.cases.settings_help import describe
from workbench.cli import main
from workbench.commands.run import parse_changes
from workbench.methods import mrf
from workbench.methods.registry import method_named, method_names


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("method", method_names())
def test_docstring_and_help_give_every_description_and_a_default_that_can_be_typed(method, capsys):
    settings = method_named(method).settings
    with pytest.raises(SystemExit) as ended:
        main(["run", method, "--help"])
    shown, docstring = words(capsys.readouterr().out), words(inspect.getdoc(settings))
    assert ended.value.code == 0
    for each in describe(settings):
        assert each.meaning and each.meaning in docstring
        assert f" {each.name}={each.typed_default} " in shown and each.typed_meaning in shown
    typed = [f"{each.name}={each.typed_default}" for each in describe(settings)]
    assert settings().replace(**parse_changes(typed)) == settings()


def test_bounds_and_choices_are_put_in_words():
    allowed = {each.name: each.allowed for each in describe(mrf.Settings)}
    assert allowed["phases"] == "tuple of {P, pP, sP, SH, sS}"
    assert allowed["t_star_scale"] == "float from 0 to 10"
    assert (allowed["plane"], allowed["seed"]) == ("int from 1 to 2", "int from 0")


def test_help_without_a_method_says_where_the_settings_are(capsys):
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    assert "workbench run METHOD --help" in capsys.readouterr().out
