"""What a user types beside a source: units, a mechanism, a magnitude, a sensor and a passband."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from workbench.arguments import plain
from workbench.errors import InputError
from workbench.io.passband import DeclaredBand
from workbench.io.readers.numbers import typed_number
from workbench.io.responses import NominalSensor, units_name
from workbench.source.event import Event
from workbench.source.scaling import moment_from_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane

Numbers = str | float | Sequence[float]
_SMALLEST_MAGNITUDE, _LARGEST_MAGNITUDE = -4.0, 9.9


@dataclass(frozen=True)
class Overrides:
    """Each of these, where given, rules over the manifest and the files."""

    units: str | None = None
    mechanism: NodalPlane | None = None
    magnitude: float | None = None
    sensor: NominalSensor | None = None
    synthetic: bool = False
    passband: tuple[float, ...] | None = None

    @classmethod
    def typed(
        cls,
        units: str | None = None,
        mechanism: Numbers | NodalPlane | None = None,
        magnitude: str | float | None = None,
        sensor: Numbers | None = None,
        synthetic: bool | None = False,
        passband: Numbers | None = None,
    ) -> Self:
        """From text or numbers, checked.

        >>> Overrides.typed(mechanism="114/18/-161", sensor="120").sensor
        NominalSensor(period_s=120.0, damping=0.707)
        """
        units = None if units is None else units_name(units)
        if mechanism is not None and not isinstance(mechanism, NodalPlane):
            form = "strike/dip/rake in degrees, such as 114/18/-161"
            mechanism = NodalPlane(*_numbers("mechanism", mechanism, (3,), form))
        if magnitude is not None:
            (magnitude,) = _numbers("magnitude", magnitude, (1,), "one number, Mw")
            if not _SMALLEST_MAGNITUDE <= magnitude <= _LARGEST_MAGNITUDE:
                raise InputError(f"magnitude {magnitude:g}: is beyond any earthquake's Mw")
        nominal = None
        if sensor is not None:
            form = "PERIOD in s or PERIOD,DAMPING, such as 120,0.707"
            nominal = NominalSensor(*_numbers("sensor", sensor, (1, 2), form))
        if synthetic not in (True, False, None):
            raise InputError(f"synthetic {synthetic!r}: give True or False")
        corners = None
        if passband is not None:
            form = "LOW,HIGH in Hz, such as 0.01,0.2, or LOW,HIGH,POLES,PASSES"
            corners = tuple(_numbers("passband", passband, (2, 3, 4), form))
            DeclaredBand.of(corners)
        return cls(units, mechanism, magnitude, nominal, bool(synthetic), corners)

    def summary(self) -> dict[str, Any]:
        """The four values for ``result.json``; None where not given. The others only if given."""
        summary = {key: value for key, value in asdict(self).items() if value is not False}
        if passband := summary.pop("passband"):
            summary["passband"] = list(passband)
        return summary

    def apply(self, event: Event) -> Event:
        """The event with the typed mechanism, as a double couple, and the typed size.

        With no typed magnitude the event keeps its moment, or else its magnitude counts as Mw.
        """
        if self.mechanism is None and self.magnitude is None:
            return event
        magnitude = event.magnitude if self.magnitude is None else self.magnitude
        moment_nm = None if magnitude is None else moment_from_magnitude(magnitude)
        if self.magnitude is None and event.tensor:
            moment_nm = event.tensor.moment_nm
        planes = (self.mechanism, self.mechanism.auxiliary()) if self.mechanism else event.planes
        tensor = None
        if moment_nm and event.tensor and not self.mechanism:
            tensor = MomentTensor.from_matrix(
                event.tensor.matrix * moment_nm / event.tensor.moment_nm
            )
        elif moment_nm and planes:
            tensor = MomentTensor.from_plane(planes[0], moment_nm)
        return replace(event, tensor=tensor, planes=planes, magnitude=magnitude)

    def notices(self, event: Event) -> tuple[str, ...]:
        """What `apply` assumes about this event."""
        untyped = self.mechanism and self.magnitude is None and event.tensor is None
        if untyped and event.magnitude is not None:
            return (f"the event's magnitude of {event.magnitude:.3g} is taken as Mw",)
        return ()


def _numbers(name: str, typed: Numbers, counts: Sequence[int], form: str) -> list[float]:
    typed = plain(typed)
    try:
        if isinstance(typed, str):
            marks = r"[/;\s]+" if counts == (1,) or re.search("[/;]", typed) else r"[,\s]+"
            parts: Sequence[Any] = re.split(marks, typed.strip())
        else:
            parts = [typed] if isinstance(typed, int | float) else list(typed)
        if len(parts) in counts:
            return [typed_number(str(part)) for part in parts]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} {typed!r}: give {form}")
