"""The numbers that this method reports, with their 90% intervals."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from workbench.faulting.ranges import LENGTH_SPREAD, SPEED_SPREAD, spread_check
from workbench.methods.egf.checks import azimuth_check
from workbench.methods.egf.line_source import LineSource
from workbench.methods.egf.measures import MEASURE_NAMES
from workbench.methods.egf.ranges import duration_range_s, moment_ratio_range
from workbench.results import glossary
from workbench.results.check import Check
from workbench.results.quantity import Interval, Level, Quantities, Quantity, Statement, Status

FROM_DOWN = Quantity("dip_from_down_deg", "rupture's angle from straight down", "°", decimals=0)
CORRELATION = Quantity(
    "correlation", "correlation of the pulses with direction", decimals=2, level=Level.HEADLINE
)
MOMENT_RATIO = Quantity("moment_ratio", "moment ratio of the two events")
WIDTH = Quantity("width_km", "fault width", "km")
LOWPASS = Quantity("lowpass_hz", "low-pass corner", "Hz", figures=2, level=Level.DETAIL)
CORNER = Quantity(
    "corner_hz", "small event's corner frequency", "Hz", figures=2, level=Level.DETAIL
)
RESOLUTION = Quantity(
    "resolution_hz", "lowest resolution frequency", "Hz", figures=2, level=Level.DETAIL
)
OPTIONAL = (
    FROM_DOWN,
    glossary.PEAK_SLIP,
    glossary.MEAN_SLIP,
    WIDTH,
    glossary.RIGIDITY,
    MOMENT_RATIO,
    LOWPASS,
    CORNER,
    RESOLUTION,
)
"""Those whose key is null in ``result.json`` where they have no value."""


@dataclass(frozen=True, eq=False)
class LineFindings:
    """A line source with the ``ranges`` of its length and speed, in the vocabulary of results."""

    source: LineSource
    ranges: Mapping[str, Interval]

    def _with_range(self, declared: Quantity, value: float) -> Quantity:
        return declared.of(value, self.ranges[declared.key])

    @cached_property
    def checks(self) -> dict[str, Check]:
        """Those that decide whether a quantity counts as resolved, by its key."""
        best = self.source.best
        length = self._with_range(glossary.LENGTH, best.length_km)
        speed = self._with_range(glossary.RUPTURE_VELOCITY, best.rupture_velocity_km_s)
        found = {glossary.AZIMUTH.key: azimuth_check(best)}
        for rule, quantity in ((LENGTH_SPREAD, length), (SPEED_SPREAD, speed)):
            if quantity.high > 0 and (check := spread_check(rule, quantity)):
                found[quantity.key] = check
        return found

    def _status(self, like: Quantity) -> Status:
        """That of a quantity which only one direction of rupture can show."""
        check = self.checks.get(like.key)
        resolved = self.source.best.directed and (check is None or check.passed)
        return Status.MEASURED if resolved else Status.UNRESOLVED

    def _directed(self, declared: Quantity, value: float | None, ends: Interval | None) -> Quantity:
        return declared.of(value, ends, status=self._status(declared))

    @cached_property
    def quantities(self) -> Quantities:
        """The rupture's direction, size, speed and slip, and the band of the pulses."""
        source = self.source
        best = source.best
        length = glossary.LENGTH
        speed = glossary.RUPTURE_VELOCITY
        durations_s = duration_range_s(source.fits["duration_s"], source.settings)
        return Quantities(
            [
                self._directed(glossary.AZIMUTH, best.azimuth_deg, best.azimuth_interval_deg),
                self._directed(FROM_DOWN, best.dip_from_down_deg, best.dip_range_deg),
                self._directed(length, best.length_km, self.ranges[length.key]),
                self._directed(speed, best.rupture_velocity_km_s, self.ranges[speed.key]),
                glossary.DURATION.of(best.duration_s, durations_s),
                CORRELATION.of(best.correlation),
                *self._of_slip(),
                *self._of_functions(),
                glossary.AZIMUTH_GAP.of(source.azimuth_gap_deg),
            ]
        )

    def _of_slip(self) -> list[Quantity]:
        """Slip has a range only if the width was given, since its default is a mere guess."""
        if (slip := self.source.slip) is None:
            return []
        shortest_km, longest_km = self.ranges[glossary.LENGTH.key]
        means_m = None
        if self.source.settings.width_km and shortest_km > 0:
            slip_times_length = slip.mean_slip_m * slip.length_km
            means_m = slip_times_length / longest_km, slip_times_length / shortest_km
        status = self._status(like=glossary.LENGTH)
        return [
            glossary.PEAK_SLIP.of(slip.peak_slip_m, status=status),
            glossary.MEAN_SLIP.of(slip.mean_slip_m, means_m, status=status),
            WIDTH.of(slip.width_km, status=Status.ASSUMED),
            glossary.RIGIDITY.of(slip.rigidity_pa),
        ]

    def _of_functions(self) -> list[Quantity]:
        source = self.source
        if (functions := source.functions) is None:
            return []
        ratios = moment_ratio_range(source.used, source.settings) if functions.small else None
        return [
            MOMENT_RATIO.of(source.moment_ratio, ratios),
            LOWPASS.of(functions.lowpass_hz),
            CORNER.of(functions.corner_hz),
            RESOLUTION.of(functions.resolution_hz),
        ]

    @property
    def direction_statement(self) -> Statement:
        """Whether the rupture ran in one direction, and in which."""
        best = self.source.best
        azimuth = self.quantities[glossary.AZIMUTH.key]
        angle = self.quantities.get(FROM_DOWN.key)
        answer = "unilateral, or perhaps bilateral" if best.bilateral_fits else "unilateral"
        if not best.directed:
            answer = "not resolved" if best.point_source_fits else "bilateral"
            words = "The data show no one direction of rupture."
        elif azimuth.status == Status.MEASURED:
            words = f"The rupture ran toward an azimuth of {azimuth}"
            words += f", at {angle} from straight down." if angle else "."
        elif angle:
            words = (
                f"The rupture ran at {angle} from straight down, and its azimuth is not resolved."
            )
        else:
            words = "The rupture's azimuth is not resolved."
        return Statement(
            key="direction",
            label="kind of rupture",
            answer=answer,
            sentence=words,
            settled=best.directed and (azimuth.status == Status.MEASURED or angle is not None),
            covers=(azimuth.key, FROM_DOWN.key),
        )

    @property
    def measure_statement(self) -> Statement:
        """Which measure of the pulses gives the direction and the length."""
        best = self.source.best
        answer = f"{MEASURE_NAMES[best.quantity]} of {len(best.readings)} pulses"
        return Statement("quantity", "fitted to", answer)

    @property
    def notes(self) -> list[str]:
        """How the duration is defined, and what the slip rests on."""
        notes = ["The source duration is that of a pulse seen at right angles to the rupture."]
        if self.source.slip and not self.source.settings.width_km:
            notes.append(
                "Directivity does not measure the fault's width, which is taken to be half its "
                "length. The slip varies inversely with that guess, so it has no range. Set "
                "width_km if you know the width."
            )
        return notes
