"""No module imports itself by way of others, whether at once, lazily or only for its types."""

import graphlib

import grimp

from workbench.methods.registry import _BUILT_IN
from workbench.runs.figures import _SPECIAL

BY_NAME = {
    "workbench.methods.registry": [f"workbench.methods.{each}" for each in _BUILT_IN.values()],
    "workbench.runs.figures": [f"workbench.plots.{each}" for each in _SPECIAL.values()],
}


def test_the_imports_have_no_cycle():
    graph = grimp.build_graph("workbench", cache_dir=None)
    imports = {
        module: {*graph.find_modules_directly_imported_by(module), *BY_NAME.get(module, ())}
        for module in graph.modules
    }
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports) > 300
