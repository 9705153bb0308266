"""Released modules that have moved. Each still imports under the name that it had."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "data": None,
    "data.case": "cases.case",
    "data.folder": "io.waveform_folder",
    "data.ground_motion": "processing.whole_records",
    "data.mixture": "synthetics.mixture",
    "data.motion": "processing.sensors",
    "data.pulses": "processing.pulses",
    "data.pulses.settings": "processing.pulses.settings",
    "data.readers": "io.readers",
    "data.readers.durations": "io.readers.durations",
    "data.readers.tensors": "io.readers.tensors",
    "data.slab_strain": "catalogues.slab_strain",
    "data.tensor_catalogue": "catalogues.tensors",
    "views": None,
    "views.saved": "runs.loading",
}
"""A module's former name under ``workbench``, and its name now; None for a package that is gone."""

_PREFIX = "workbench."


class _Forwarder(MetaPathFinder, Loader):
    """Gives each old module the names of the new one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self, is_package=True) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        if home := MOVED[module.__name__.removeprefix(_PREFIX)]:
            names = vars(import_module(_PREFIX + home))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def forward_moved_modules() -> None:
    """Come first, so that a folder left behind by an upgrade does not pass for the old package."""
    sys.meta_path.insert(0, _Forwarder())
