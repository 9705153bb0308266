"""From the sections of a manifest to the things that they name. Paths count from ``base``."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from workbench.cases.manifest import EarthSection, Records
from workbench.cases.overrides import Overrides
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.event_choice import choose_event
from workbench.io.listing import is_waveform, walk
from workbench.io.readers.contents import read_contents
from workbench.io.readers.time_functions import holds_time_functions, read_time_functions
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.responses import NominalSensor
from workbench.io.tables import read_stations, read_table
from workbench.io.time_functions import TimeFunctionSet
from workbench.io.waveform_folder import read_folder
from workbench.remote.fdsn.archive import Archive
from workbench.remote.pinned import locate
from workbench.source.event import Event

_LAYER_COLUMNS = {
    "top_km": ("top", "top_depth_km", "depth_km", "depth"),
    "vp_km_s": ("vp",),
    "vs_km_s": ("vs",),
    "density_kg_m3": ("density", "rho_kg_m3", "rho", "dens"),
    "qp": (),
    "qs": (),
}


def resolve(base: Path, typed: str) -> Path:
    """A path typed in a manifest, with either kind of slash."""
    path = Path(typed.replace("\\", "/"))
    return path.expanduser() if path.parts[:1] == ("~",) else base / path


def earth_model(section: EarthSection, manifest: Path) -> EarthModel:
    """The layers if there are any, or else the TauP model named, or else iasp91."""
    from workbench.earth.layered import Layer, LayeredEarth
    from workbench.earth.spherical import SphericalEarth

    layers = [entry.model_dump() for entry in section.layers]
    where = f"{manifest}: earth"
    if section.file:
        where = str(resolve(manifest.parent, section.file))
        optional = ("density_kg_m3", "qp", "qs")
        layers = [
            {name: row.number(name) for name in _LAYER_COLUMNS if name not in optional}
            | {name: row.number(name) for name in optional if row.text(name)}
            for row in read_table(where, _LAYER_COLUMNS, optional)
        ]
    try:
        if layers:
            name = section.name or Path(section.file).stem or "layers"
            return LayeredEarth(tuple(Layer(**layer) for layer in layers), name)
        return SphericalEarth(section.model or "iasp91")
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


def is_present(records: Records, base: Path, archive: Archive | None) -> bool:
    """Whether a set's files are on this machine. Their hashes are checked when they are read."""
    if archive:
        return archive.is_present()
    if records.folder:
        return resolve(base, records.folder).is_dir()
    return all(file.copies() for file in records.files)


def plain_folder(folder: Path) -> Records:
    """What a manifest would say of a folder that has none. Waveforms come before time functions."""
    files = list(walk(folder))
    if holds_time_functions(files) and not any(map(is_waveform, files)):
        return Records(kind="moment-rate", folder=".")
    return Records(folder=".")


def read_records(
    records: Records,
    base: Path,
    archive: Archive | None,
    *,
    case: str,
    event: Event | None,
    stations: Sequence[Station],
    overrides: Overrides,
) -> RecordSet | TimeFunctionSet:
    """Read one set. ``case`` is what `workbench fetch` would be given."""
    files: list[Path] | None = None
    missed: tuple[Dropped, ...] = ()
    if archive:
        files, missed = archive.locate()
        folder = files[0].parent
    elif records.folder:
        folder = resolve(base, records.folder)
        if not folder.is_dir():
            raise InputError(f"{case}: records: {folder} is not a folder")
    else:
        files = locate(records.files, case)
        folder = files[0].parents[len(Path(records.files[0].path).parts) - 2]

    def table(name: str) -> Path:
        return next(path for path in files if path.name == name) if files else resolve(folder, name)

    if records.stations:
        stations = (*stations, *read_stations(table(records.stations)))
    if records.kind == "waveforms":
        sensor = NominalSensor(**records.sensor.model_dump()) if records.sensor else None
        read = read_folder(
            folder,
            event=event,
            stations=stations,
            units=overrides.units or records.units,
            sensor=overrides.sensor or sensor,
            files=files,
        )
        return replace(read, dropped=(*missed, *read.dropped))
    found = files or list(walk(folder))
    named = {path.stem.lower(): path for path in found if path.suffix.lower() in (".csv", ".txt")}
    if not stations and "stations" in named:
        stations = read_stations(named["stations"])
    onsets = table(records.onsets) if records.onsets else named.get("onsets")
    notices: list[str] = []
    functions = read_time_functions(
        [path for path in found if path != onsets],
        event or _event_among(found, folder, notices),
        stations,
        onsets=onsets,
        source=str(folder),
    )
    return replace(functions, notices=tuple(notices))


def _event_among(files: Sequence[Path], folder: Path, notices: list[str]) -> Event:
    contents = read_contents(folder, files, with_events=True)
    try:
        return choose_event(contents.events, contents.pieces, notices)
    except InputError as error:
        damage = "".join(f" ({item.id}: {item.reason})" for item in contents.damaged[:1])
        raise InputError(f"{folder}: {error}{damage}") from error
