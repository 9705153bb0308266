"""A case from ObsPy's objects."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.cases.case import Case
from workbench.cases.manifest import EarthSection
from workbench.cases.overrides import Numbers, Overrides
from workbench.cases.sections import earth_model
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.from_objects import record_set
from workbench.io.records import RecordSet
from workbench.results.origin import plain_name
from workbench.storage import home_folder


class _HeldCase(Case):
    """Its ``path`` is only where its picks are kept."""

    in_memory = True

    def __init__(
        self,
        name: str,
        folder: Path,
        records: RecordSet,
        overrides: Overrides,
        earth: EarthModel | None,
    ) -> None:
        super().__init__(name, folder, None, overrides, name)
        if earth is not None:
            self.earth = earth
        self._held = self._overridden(replace(records, source=name))
        self._as_given = records

    def with_overrides(self, overrides: Overrides) -> Case:
        case = _HeldCase(self.name, self.path, self._as_given, overrides, self.earth)
        case.egf = self.egf
        return case

    def _read_set(self, records: Any) -> Any:
        return self._held

    def _is_present(self, records: Any) -> bool:
        return True


def from_obspy(
    stream: Any,
    inventory: Any = None,
    event: Any = None,
    units: str | None = None,
    *,
    egf: Any = None,
    synthetic: bool = False,
    mechanism: Numbers | None = None,
    magnitude: str | float | None = None,
    sensor: Numbers | None = None,
    earth: str | Path | EarthModel | None = None,
    name: str | None = None,
    folder: str | Path | None = None,
    passband: Numbers | None = None,
) -> Case:
    """A case for every method and panel, from a Stream, an Inventory and an Event.

    The data get the checks, and give the results, of the same data in a folder. The arguments are
    copied and left unchanged.

    Parameters
    ----------
    stream : obspy.Stream
        Raw counts are best. Gaps, masked samples and any orientation are allowed. What ObsPy has
        done to the traces is read from ``stats.processing``, and allowed for.
    inventory : obspy.Inventory, optional
        Coordinates, orientations and responses. Without it the traces need SAC headers. A response
        that it lacks is taken from ``stats.response``.
    event : obspy.core.event.Event or obspy.Catalog, optional
        The hypocentre, with a tensor or nodal planes if they are known. A case's ``event`` serves
        too. By default, that of the SAC headers.
    units : str, optional
        Says that the samples are ground motion: "displacement", "velocity" or "acceleration" in
        SI, or a unit such as "nm/s". By default counts, unless the traces' own history shows
        ObsPy's ``remove_response``.
    egf : Case or tuple, optional
        A small event, as the empirical Green's function: another case, ``(stream, event)``, or
        ``(stream, inventory, event)``.
    synthetic : bool
        Says that the records were computed, which every figure and result then says too.
    mechanism : str or three floats, optional
        Strike, dip and rake in degrees, in place of the event's own.
    magnitude : float, optional
        Mw, in place of the event's own.
    sensor : float or two floats, optional
        The period in s and the damping of a nominal sensor, for records divided by the gain only.
    earth : str or path, optional
        A TauP model (by default "iasp91"), a CSV table of layers, or another case's ``earth``.
    name : str, optional
        For titles and messages. By default the event's name, or else its time.
    folder : str or path, optional
        Where picks are kept. By default a folder of these records' own in the user's data folder.
    passband : two to four floats, optional
        As in `load_case`, for a filter that the traces' history does not show.

    Returns
    -------
    Case
        As `load_case` gives. ``case.records().dropped`` says which traces are unusable, and why.

    Raises
    ------
    InputError
        If no trace is usable, or there is not exactly one event.

    Examples
    --------
    >>> import obspy
    >>> from obspy.core.event import Event, Origin
    >>> stream, inventory = obspy.read(), obspy.read_inventory()
    >>> at = Origin(time=stream[0].stats.starttime, latitude=47.7, longitude=12.9, depth=5000)
    >>> from_obspy(stream, inventory, Event(origins=[at])).records().to_dataframe().id.tolist()
    ['BW.RJOB..EHE', 'BW.RJOB..EHN', 'BW.RJOB..EHZ']
    """
    overrides = Overrides.typed(units, mechanism, magnitude, sensor, synthetic, passband)
    source = str(name or "from_obspy")
    records = record_set(stream, inventory, event, source, overrides.units, overrides.sensor)
    name = str(name or records.event.name or records.event.time.strftime("%Y-%m-%d %H:%M"))
    model = None if earth is None else earth_of(earth)
    case = _HeldCase(name, Path(folder or _picks_folder(records)), records, overrides, model)
    if isinstance(egf, tuple | list) and len(egf) in (2, 3):
        given = egf[0], egf[1] if len(egf) == 3 else inventory, egf[-1]
        shared: dict[str, Any] = {"synthetic": synthetic, "sensor": sensor, "earth": case.earth}
        egf = from_obspy(*given, units, name=f"{name}-egf", passband=passband, **shared)
    if not isinstance(egf, Case | None):
        raise InputError(f"{source}: give egf as (stream, event), or as a case")
    case.egf = egf
    return case


def earth_of(earth: Any) -> EarthModel:
    """An Earth model as it is, by its name in TauP, or from a table of layers."""
    if not isinstance(earth, str | os.PathLike):
        if not hasattr(earth, "rays"):
            raise InputError(f"earth: give a model's name or a table, not a {type(earth).__name__}")
        return earth
    key = "file" if Path(earth).suffix.lower() in (".csv", ".tsv", ".txt") else "model"
    return earth_model(EarthSection.model_validate({key: str(earth)}), Path("from_obspy"))


def _picks_folder(records: RecordSet) -> Path:
    """The same records find their picks again in a later session, and no others do."""
    digest = hashlib.sha256(str(records.event.time).encode())
    for channel in records.channels:
        digest.update(channel.id.encode() + channel.samples[::16].tobytes())
    stem = plain_name(records.event.time.strftime("%Y%m%dT%H%M%S"))
    return home_folder() / "from_obspy" / f"{stem}-{digest.hexdigest()[:8]}"
