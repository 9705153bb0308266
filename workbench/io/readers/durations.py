"""A typed table of apparent source durations, one row for each station and phase."""

from dataclasses import dataclass
from pathlib import Path

from workbench.errors import suggestion
from workbench.io.tables import STATION_NAMES, Row, read_table, station_codes

_COLUMNS = {
    **STATION_NAMES,
    "phase": ("wave", "wave type"),
    "duration_s": ("duration", "duration_sec", "apparent_duration_s", "apparent_duration"),
    "azimuth_deg": ("az", "azi"),
    "takeoff_deg": ("takeoff_angle", "toa"),
    "error_s": ("error", "error_sec", "sigma_s", "sigma", "uncertainty_s", "uncertainty"),
}
_OPTIONAL = ("network", "azimuth_deg", "takeoff_deg", "error_s")
_DEPTH_PHASES = {"pP": "pP", "sP": "sP", "sS": "sS"}  # case counts: PP is another phase
_PHASES = {"p": "P", "s": "S", "sh": "S", "sv": "S", "love": "Love", "rayleigh": "Rayleigh"}
_SHORT_FORMS = {"l": "Love", "lq": "Love", "g1": "Love"} | dict.fromkeys(
    ("r", "lr", "r1"), "Rayleigh"
)


@dataclass(frozen=True)
class Duration:
    """How long the source seems to last in one wave. What the table leaves out is None.

    ``phase`` is P, S, pP, sP, sS, Love or Rayleigh. The azimuth is from the source to the station,
    and the take-off angle is from straight down.
    """

    network: str
    station: str
    phase: str
    duration_s: float
    azimuth_deg: float | None = None
    takeoff_deg: float | None = None
    error_s: float | None = None

    @property
    def station_id(self) -> str:
        """As ``Station.id``."""
        return f"{self.network}.{self.station}" if self.network else self.station


def read_durations(path: str | Path) -> tuple[Duration, ...]:
    """The rows of a table of station, phase and duration_s. SH and SV count as S.

    The columns network, azimuth_deg, takeoff_deg and error_s are optional, as are their cells.

    Parameters
    ----------
    path
        A typed table. Times are in s, and angles in degrees.

    Returns
    -------
    tuple of Duration
        One for each row.
    """
    found: dict[tuple[str, str], Duration] = {}
    for row in read_table(path, _COLUMNS, _OPTIONAL):
        azimuth_deg = row.optional_number("azimuth_deg", -180, 360)
        duration = Duration(
            *station_codes(row),
            _phase(row),
            row.positive("duration_s"),
            None if azimuth_deg is None else azimuth_deg % 360,
            row.optional_number("takeoff_deg", 0, 180),
            row.positive("error_s") if row.text("error_s") else None,
        )
        wave = row.text("phase").upper() if duration.phase == "S" else duration.phase
        if found.setdefault((duration.station_id, wave), duration) != duration:
            raise row.error(f"{wave} at {duration.station_id} is listed before with other values")
    return tuple(found.values())


def _phase(row: Row) -> str:
    typed = row.text("phase")
    if phase := _DEPTH_PHASES.get(typed) or (_PHASES | _SHORT_FORMS).get(typed.lower()):
        return phase
    if meant := [name for name in _DEPTH_PHASES if name.lower() == typed.lower()]:
        raise row.error(f"phase {typed!r} is not known; the depth phase is written {meant[0]}")
    known = [*dict.fromkeys(_PHASES.values()), *_DEPTH_PHASES]
    raise row.error(f"phase {typed!r} is not known; {suggestion(typed, known)}")
