"""Each explorer in a browser: the code that opens it, and a control to move. Benchmarks use it."""

import ast
from contextlib import contextmanager

import nbformat
from support import lab

SETUP = """\
from workbench import load_case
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
    "DeconvolutionExplorer": ("DeconvolutionExplorer(replica=True)", "water level"),
    "SearchExplorer": ("SearchExplorer('depth', 'colombia-1979', replica=True)", "colour"),
}
ADDED_SINCE_RELEASE = {"DeconvolutionExplorer", "SearchExplorer"}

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


def run_cell(page, code):
    """Put code in the first code cell and run it, which closes that cell's earlier panels."""
    page.evaluate(
        """async code => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            notebook.activeCellIndex = notebook.widgets.findIndex(c => c.model.type === 'code');
            notebook.activeCell.model.sharedModel.setSource(code);
            await window.jupyterapp.commands.execute('notebook:run-cell');
            notebook.activeCell.inputHidden = true;
        }""",
        code,
    )


def ask(page, expression):
    """The value of a Python literal in the kernel, where ``panel`` is the explorer on show."""
    reply = page.evaluate(
        """async value => {
            const kernel = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const request = {code: '', silent: true, user_expressions: {value}};
            return (await kernel.requestExecute(request).done).content.user_expressions.value;
        }""",
        expression,
    )
    assert reply["status"] == "ok", reply["evalue"]
    return ast.literal_eval(reply["data"]["text/plain"])


def open_explorer(page, name, code=None):
    """Run a cell with this explorer in it, as ``panel``."""
    *before, last = (code or EXPLORERS[name][0]).split("\n")
    lines = [f"{SETUP}from workbench.apps import {name}", *before, f"(panel := {last})"]
    run_cell(page, "\n".join(lines))
    page.locator(f"{lab.PICTURE}, [data-mime-type$=stderr]").first.wait_for()
    assert page.locator(lab.PICTURE).count() == 1, page.locator(".jp-OutputArea").first.inner_text()
    settle(page)


def settle(page):
    """Return once the kernel has nothing left to do, and the browser knows that."""
    page.wait_for_timeout(100)
    ask(page, "panel.wait()")
    page.wait_for_timeout(100)


def move_control(page, name, key="ArrowRight"):
    """Move the explorer's control to a new value; the seconds until its first and last pixels."""
    label = EXPLORERS[name][1]
    page.locator(lab.PICTURE).evaluate(_ARM)
    if label not in ("order", "region", "colour"):
        lab.slider_handle(page, label).press(key)
    else:
        menu = page.locator(".widget-dropdown", has_text=label).locator("select")
        step = 1 if key == "ArrowRight" else -1
        menu.select_option(
            index=menu.evaluate(f"e => (e.selectedIndex + e.length + {step}) % e.length")
        )
    page.wait_for_function("window.latencies.length", timeout=60_000)
    settle(page)
    latencies = page.evaluate("window.latencies")
    return latencies[0] / 1000, latencies[-1] / 1000
