"""Each explorer in a browser: the code that opens it, and a control to move. Benchmarks use it."""

from contextlib import contextmanager

import nbformat
from support import lab

SETUP = """\
from workbench import load_case
from workbench.apps import *
from workbench.methods import location, mechanism, mrf
"""
_CLUSTER = """\
case = load_case("tonga-1994")
made = location.synthetic_sequence(case)
ClusterExplorer(location.relocate(case, made.arrivals, made.durations))"""
_QUICK = "mechanism.Settings(max_regions=1, plane=1, rupture_velocity_km_s=4, smoothing=0.05)"

EXPLORERS = {
    "MrfExplorer": ("MrfExplorer(settings=mrf.Settings(speed_count=3), replica=True)", "smoothing"),
    "MrfExperiment": ("MrfExperiment()", "noise"),
    "MysteryExplorer": ("MysteryExplorer()", "rupture velocity"),
    "DampingExplorer": ("DampingExplorer(replica=True)", "chosen α"),
    "DirectivityExplorer": ("DirectivityExplorer(replica=True)", "chosen α"),
    "MechanismExplorer": (f"MechanismExplorer(settings={_QUICK}, replica=True)", "strike"),
    "ClusterExplorer": (_CLUSTER, "azimuth"),
    "SlabExplorer": ("SlabExplorer()", "rate"),
    "MixerExplorer": ("MixerExplorer()", "delay"),
    "CatalogueExplorer": ("CatalogueExplorer()", "region"),
    "DepthExplorer": ("DepthExplorer(replica=True)", "duration"),
    "RecordEditor": ("RecordEditor('japan-sea-1994', replica=True)", "order"),
}

# The clock starts at the input event, and is read at the first frame after each new picture loads.
_ARM = """picture => {
    const latencies = window.latencies = [];
    let start;
    const once = {capture: true, once: true};
    const read = () => latencies.push(performance.now() - start);
    for (const kind of ['keydown', 'click', 'input'])
        document.addEventListener(kind, event => { start ??= event.timeStamp }, once);
    picture.onload = () => requestAnimationFrame(read);
}"""


@contextmanager
def scratch_page(folder):
    """A notebook of one empty cell, in a new folder."""
    folder.mkdir()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "panels.ipynb")
    with lab.jupyter_page(folder, "panels.ipynb") as page:
        yield page


def open_explorer(page, name):
    """Run the cell with this explorer in it, which closes the one before."""
    page.evaluate(
        """async code => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            notebook.activeCellIndex = 0;
            notebook.activeCell.model.sharedModel.setSource(code);
            await window.jupyterapp.commands.execute('notebook:run-cell');
        }""",
        SETUP + EXPLORERS[name][0],
    )
    page.locator(f"{lab.PICTURE}, .jp-RenderedText").first.wait_for()
    assert page.locator(lab.PICTURE).count() == 1, page.locator(".jp-OutputArea").inner_text()
    settle(page)


def settle(page):
    page.locator(".workbench-busy").wait_for(state="detached")
    lab.wait_until_still(page, 200)


def move_control(page, name):
    """Move the explorer's control to a new value; the seconds until its first and last pixels."""
    label = EXPLORERS[name][1]
    page.locator(lab.PICTURE).evaluate(_ARM)
    if label not in ("order", "region"):
        lab.slider_handle(page, label).press("ArrowRight")
    else:
        menu = page.locator(".widget-dropdown", has_text=label).locator("select")
        menu.select_option(index=(menu.evaluate("e => e.selectedIndex") + 1) % 2)
    page.wait_for_function("window.latencies.length", timeout=60_000)
    settle(page)
    latencies = page.evaluate("window.latencies")
    return latencies[0] / 1000, latencies[-1] / 1000
