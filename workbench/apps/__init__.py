"""Live panels: controls in, figure out. No physics. Each is imported when it is first asked for."""

from importlib import import_module
from typing import Any

_HOMES = {
    "CaseChooser": "case_chooser",
    "CatalogueExplorer": "tensor_catalogue",
    "ClusterExplorer": "location",
    "DampingExplorer": "egf_damping",
    "DeconvolutionExplorer": "deconvolution",
    "DepthExplorer": "depth_explorer",
    "DirectivityExplorer": "egf_directivity",
    "MechanismExplorer": "mechanism_explorer",
    "MixerExplorer": "mixer",
    "MrfExperiment": "mrf_experiment",
    "MrfExplorer": "mrf_explorer",
    "MysteryExplorer": "mystery",
    "RecordEditor": "record_editor",
    "SearchExplorer": "search_explorer",
    "SlabExplorer": "slab_temperature",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"workbench.apps.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
