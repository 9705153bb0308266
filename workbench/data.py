"""Released names that have moved. Each imports from ``workbench.data`` as it did in its release."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "case": "cases.case",
    "folder": "io.waveform_folder",
    "ground_motion": "processing.whole_records",
    "mixture": "synthetics.mixture",
    "motion": "processing.sensors",
    "pulses": "processing.pulses",
    "pulses.settings": "processing.pulses.settings",
    "readers": "io.readers",
    "readers.durations": "io.readers.durations",
    "readers.tensors": "io.readers.tensors",
    "slab_strain": "catalogues.slab_strain",
    "tensor_catalogue": "catalogues.tensors",
}
"""A module's name under ``workbench.data``, and its name now under ``workbench``."""

__path__: list[str] = []


class _Forwarder(MetaPathFinder, Loader):
    """Gives each old module the names of the new one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        moved = name.startswith(f"{__name__}.") and name.removeprefix(f"{__name__}.") in MOVED
        return ModuleSpec(name, self, is_package=True) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(f"workbench.{MOVED[module.__name__.removeprefix(f'{__name__}.')]}")
        vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


sys.meta_path.append(_Forwarder())
