"""The keys of ``result.json`` that every method has."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from workbench.cases.settings import MethodSettings
from workbench.io.exports import data_kind
from workbench.processing.reliability import is_reliable
from workbench.source.tensor import MomentTensor


def common_summary(
    data: Any, settings: MethodSettings, used: Iterable[Any], warnings: Iterable[str]
) -> dict[str, Any]:
    """``data`` has an event, a synthetic flag, notices and what was dropped; ``used`` have ids."""
    warnings = list(warnings)
    return {
        "data": data_kind(data.synthetic),
        "event": data.event and data.event.summary(),
        "reliable": is_reliable(warnings),
        "warnings": warnings,
        "notices": list(data.notices),
        "settings": settings.model_dump(),
        "used": [each.id for each in used],
        "dropped": [asdict(item) for item in data.dropped],
    }


def tensor_summary(tensor: MomentTensor) -> dict[str, Any]:
    """A tensor's elements, size and nodal planes."""
    return {
        "tensor_ned_nm": list(tensor.ned_nm),
        "moment_nm": tensor.moment_nm,
        "magnitude": tensor.magnitude,
        "planes": [asdict(plane) for plane in tensor.planes],
    }
