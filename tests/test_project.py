import tomllib
from pathlib import Path

import pytest

from workbench.methods.registry import method_named, method_names

ROOT = Path(__file__).parents[1]


def test_the_conda_environment_has_the_packages_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "environment.yml").read_text("utf-8").splitlines()
    listed = {line.lstrip(" -") for line in lines if ">=" in line}
    assert listed == {f"python{project['requires-python']}", *project["dependencies"]}


@pytest.mark.parametrize("method", method_names())
def test_the_manual_lists_every_setting(method):
    page = {"cmt": "non-double-couple", "subevents": "non-double-couple"}.get(method, method)
    manual = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    settings = method_named(method).settings
    assert [name for name in settings.model_fields if f"`{name}`" not in manual] == []
