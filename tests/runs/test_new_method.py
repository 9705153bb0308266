"""A seventh method needs one registration, and nothing else."""

import csv
import json
from typing import Annotated

import numpy as np
import pytest
from matplotlib.figure import Figure
from support.conformance import check_conformance
from support.line_rupture import line_rupture

import workbench
from workbench import draw
from workbench.cases.setting_markers import ALTERS_DATA
from workbench.cases.settings import MethodSettings
from workbench.cli import main
from workbench.declarations.method import Method
from workbench.declarations.problem import Parameter
from workbench.methods import registry
from workbench.results import Fits, FittedWindow, Inputs, Level, Quantity, Result, glossary
from workbench.results.origin import Origin
from workbench.results.rules import USABLE_FIT


def test_a_toy_method_gets_every_command_and_conversion(tmp_path, capsys, request):
    class Settings(MethodSettings):
        """Those of a Gaussian pulse."""

        method = "pulse"
        centre_s: float = 5.0
        width_s: float = 1.2
        stations: Annotated[int, ALTERS_DATA] = 4

    times_s = np.linspace(0, 10, 101)
    height = Quantity("height_m", "pulse height", "m", level=Level.HEADLINE)

    def prepare(asked):
        """Every station has recorded a pulse 2 m high and 1 s wide, centred at 5 s."""
        observed = 2 * np.exp(-((times_s - 5) ** 2))
        windows = [
            FittedWindow(f"{site.id}.P", site, "P", times_s, observed, "m")
            for site in asked.case.stations[: asked.settings.stations]
        ]
        return Fits(Origin(asked.case.event, True), tuple(windows))

    def solve(data, settings):
        shape = np.exp(-(((times_s - settings.centre_s) / settings.width_s) ** 2))
        observed = data.windows[0].observed
        size = observed @ shape / (shape @ shape)
        fit = 1 - np.sum((observed - size * shape) ** 2) / (observed @ observed)
        used = tuple(each.id for each in data.windows)
        return Result(
            "pulse",
            Inputs("toy", data.origin.event, True, settings.model_dump(), used),
            [height.of(size, (0.9 * size, 1.1 * size)), glossary.VARIANCE_REDUCTION.of(fit)],
            checks=[USABLE_FIT.check(fit)],
            waveform_fits=data.with_predictions([size * shape] * len(used)),
            rupture=line_rupture(event=data.origin.event),
        )

    axes = {"centre_s": Parameter("centre (s)", 4, 6), "width_s": Parameter("width (s)", 0.5, 2)}
    toy = Method("Height of a pulse", Settings, prepare, solve, rules=(USABLE_FIT,), axes=axes)
    registry.register(toy)
    request.addfinalizer(lambda: registry.unregister("pulse"))

    def command(*words):
        out = tmp_path / words[0] / words[1].rpartition("/")[2]
        assert main([*words, "--out", str(out)]) == 0
        return out

    result = workbench.run("pulse", "tonga-1996", width_s=1)
    assert result.quantities["height_m"].value == pytest.approx(2)
    loaded = check_conformance(result, tmp_path / "saved")
    assert loaded.to_xarray().slip_m.shape == (1, 40) and len(loaded.to_catalog()) == 1
    assert draw.fits(loaded, Figure().add_subplot()).has_data()
    assert {"figure.png", "figure.pdf", "slip.fsp"} <= set(loaded.summary["files"])

    search = ["--search", "centre_s=4:6:3", "--search", "width_s=0.8:1.2:3"]
    out = command("run", "pulse", "tonga-1996", *search)
    assert "best point of the map is at centre_s=5 and width_s=1," in capsys.readouterr().out
    mapped = workbench.load_result(out)
    at_result = mapped.to_xarray("map").sel(centre_s=5, width_s=1.2)
    assert at_result.height_m.item() == pytest.approx(mapped.summary["height_m"])
    assert "Height of a pulse" in (out / "report.html").read_text("utf-8")
    command("rerun", str(out))

    out = command("run", "auto", "tonga-1996", "--set", "methods=pulse", "--set", "width_s=1")
    summary = json.loads((out / "result.json").read_text())["summary"]
    assert "The pulse height is 2 m (90% range 1.8 to 2.2)." in str(summary)

    out = command("batch", "pulse", "tonga-1996", "--set", "width_s=1", "--workers", "1")
    (row,) = csv.DictReader((out / "batch.csv").read_text("utf-8").splitlines())
    assert (row["status"], float(row["height_m"])) == ("done", pytest.approx(2))
