"""A case: one earthquake with its records, from a shipped name, a manifest or a plain folder."""

import copy
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, get_args

from workbench.cases import sections
from workbench.cases.files import (
    FileLog,
    Files,
    archive_files,
    record_files,
    single_file,
    slip_files,
    table_files,
)
from workbench.cases.finding import Found, find_case, shipped_manifests
from workbench.cases.manifest import Band, Manifest, Records, read_manifest
from workbench.cases.overrides import Numbers, Overrides
from workbench.cases.published import Published, PublishedSlip, read_published_rupture, read_slip
from workbench.catalogues.crust import fetch_crust1
from workbench.catalogues.phase_maps import GDM52
from workbench.catalogues.seismicity import (
    GLOBAL_CMT,
    Seismicity,
    global_cmt_near,
    read_seismicity,
    synthetic_slab,
)
from workbench.earth.ray import EarthModel
from workbench.errors import InputError, suggestion
from workbench.io.passband import DeclaredBand, with_passband
from workbench.io.records import RecordSet, Station
from workbench.io.tables import read_stations
from workbench.io.text import printable
from workbench.io.time_functions import TimeFunctionSet
from workbench.remote.downloads import fetch_all
from workbench.remote.fdsn.archive import Archive
from workbench.remote.pinned import PinnedFile, locate
from workbench.remote.transfer import Progress, reporting
from workbench.results.rupture import Rupture
from workbench.results.wording import sentence
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane


class Case:
    """One earthquake, as `load_case` gives it.

    Files are read when first needed, and then kept. Only `fetch` touches the network.

    Attributes
    ----------
    name
        The shipped name, or that of the manifest or folder.
    path
        The manifest, or the plain folder. For an archive it lies in the unpacked copy.
    manifest
        What the manifest says; None for a plain folder.
    overrides
        What was typed beside the source, such as the units.
    """

    in_memory = False
    """Whether the data came from `from_obspy`, so that no command can read them again."""

    def __init__(
        self, name: str, path: Path, manifest: Manifest | None, overrides: Overrides, source: str
    ) -> None:
        self.name, self.path, self.manifest = name, path, manifest
        self.overrides, self._source = overrides, source
        self._base = path.parent if manifest else path
        self._spec = manifest or Manifest(format=1, records=(sections.plain_folder(path),))
        self._read: dict[str | None, RecordSet | TimeFunctionSet] = {}
        self._log = FileLog()
        self._is_egf = False
        self._slip: PublishedSlip | None = None

    def __repr__(self) -> str:
        return f"<Case {self.name!r}>"

    @property
    def source(self) -> str:
        """The name or the path by which it was loaded."""
        return self._source

    @property
    def title(self) -> str:
        """A heading for people."""
        return self._spec.title or self.name

    def with_overrides(self, overrides: Overrides) -> "Case":
        """The same source under other options, such as a mechanism that has been found."""
        return Case(self.name, self.path, self.manifest, overrides, self._source)

    def reason(self, error: InputError) -> str:
        """An error as a sentence about this case, without the name that it begins with."""
        message = str(error)
        for name in (self.path.absolute(), self.path, self._source, self.name):
            message = message.removeprefix(f"{name}: ")
        if message.startswith(("has ", "holds ")):
            message = f"the case {message}"
        return sentence(printable(message))

    @cached_property
    def event(self) -> Event:
        """The manifest's event, or else the one found among the records."""
        if self._spec.event is None:
            return self._read_set(self._spec.records[0]).event
        return self.overrides.apply(self._stated_event())

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """The stations that the manifest lists. Records may bring others."""
        section = self._spec.stations
        if section.file:
            with self._reading("stations"):
                return read_stations(sections.resolve(self._base, section.file))
        return tuple(entry.to_station() for entry in section.list)

    @cached_property
    def earth(self) -> EarthModel:
        """The manifest's Earth model, or else iasp91."""
        with self._reading("earth"):
            return sections.earth_model(self._spec.earth, self.path)

    @cached_property
    def egf(self) -> "Case | None":
        """The small event that serves as an empirical Green's function, if there is one."""
        if (egf := self._spec.egf) is None:
            return None
        manifest = Manifest(
            format=1,
            title=f"{self.title} (EGF)",
            note=egf.note,
            event=egf.event,
            records=egf.records,
            stations=self._spec.stations,
            earth=self._spec.earth,
        )
        overrides = replace(self.overrides, mechanism=None, magnitude=None)
        small = Case(f"{self.name}-egf", self.path, manifest, overrides, self._source)
        small._is_egf = True
        small._log = self._log.only("manifest")
        return small

    @property
    def published(self) -> Published | None:
        """The citation and the published values, if the manifest has any."""
        return self._spec.published

    @property
    def has_records(self) -> bool:
        """Whether the case has recorded data, and all of them are on this machine."""
        sets = self._spec.records
        return bool(sets) and all(map(self._is_present, sets))

    @property
    def has_replica(self) -> bool:
        """Whether the manifest describes synthetic records."""
        return bool(self._spec.replica or self._spec.mantle_replica)

    def serves(self, band: str) -> bool:
        """Whether the case has a replica or names records for a band, "body" or "long-period"."""
        replica = self._spec.replica if band == "body" else self._spec.mantle_replica
        return bool(self._set_for(band) or replica)

    def records(self, band: str = "body") -> RecordSet | TimeFunctionSet:
        """The recorded data that suit a band, "body" or "long-period". Never downloads."""
        if (chosen := self._set_for(band)) is None:
            lack = f"no {band} records" if self._spec.records else "no records"
            raise InputError(f"{self._source}: the manifest names {lack}")
        return self._read_set(chosen)

    def replica(self, band: str = "body") -> RecordSet:
        """Seeded synthetic records: of ``[replica]``, or at long periods ``[mantle_replica]``."""
        return self._replicas[0] if band == "body" else self._mantle_replica

    @cached_property
    def _mantle_replica(self) -> RecordSet:
        from workbench.synthetics.mantle_replica import make_mantle_replica

        if (spec := self._spec.mantle_replica) is None:
            raise InputError(f"{self._source}: has no [mantle_replica]")
        made = make_mantle_replica(self._stated_event(), self.stations, spec, self.name)
        return replace(made, event=self.event)

    @cached_property
    def _replicas(self) -> tuple[RecordSet, RecordSet | None]:
        from workbench.synthetics.replica import make_replica
        from workbench.synthetics.replica_pair import make_replica_pair

        if (spec := self._spec.replica) is None:
            raise InputError(f"{self._source}: has no [replica]")
        event, rest = self._stated_event(), (self.stations, spec, self.earth, self.name)
        if self.egf is None:
            return replace(make_replica(event, *rest), event=self.event), None
        large, small = make_replica_pair(event, self.egf.event, *rest)
        return replace(large, event=self.event), small

    def egf_records(
        self, data: RecordSet | TimeFunctionSet, egf: "Case | None" = None
    ) -> RecordSet | None:
        """The small event's records that go with ``data``: ``egf``'s, or else the manifest's."""
        if egf is None and data.synthetic and self._spec.replica and data is self.replica():
            return self._replicas[1]
        if (small := egf or self.egf) is None:
            return None
        if not (isinstance(data, RecordSet) and isinstance(records := small.records(), RecordSet)):
            raise InputError(f"{self.path}, {small.path}: an EGF needs seismograms of both events")
        return records

    def data(self, band: str = "body") -> RecordSet | TimeFunctionSet:
        """The records, or the replica where they are still to be fetched or there are none."""
        chosen = self._set_for(band)
        expected = chosen and (chosen.folder or self._is_present(chosen))
        if not expected and band == "long-period" and self._spec.mantle_replica:
            return self.replica(band)
        return self.replica() if self._spec.replica and not expected else self.records(band)

    def fetch(
        self,
        progress: bool | Progress = True,
        *,
        services: Sequence[str] = (),
        refresh: bool = False,
    ) -> tuple[str, ...]:
        """Download what is not yet on this machine: records, EGF, slip, catalogue and crust.

        A part that fails does not stop the others, and InputError then names it.

        Parameters
        ----------
        progress
            Whether to draw a bar, or a function of the share done and the stage. That may raise to
            cancel; a later fetch goes on from there.
        services
            The FDSN data centres to ask, by name or address.
        refresh
            Take what they hold now, in place of what the lock file records.

        Returns
        -------
        tuple of str
            Lines that say which stations came from the archives, and which did not.
        """
        cases = [self, *filter(None, [self.egf])]
        sets = [(case, each) for case in cases for each in case._spec.records]
        files = [file for _, each in sets for file in each.files] + list(self._slip_files)
        if self._spec.seismicity.catalogue == "gcmt":
            files.append(GLOBAL_CMT)
        if str(self.settings("depth").get("path_corrections")).lower() == "gdm52":
            files += GDM52
        archives = [archive for case, each in sets if (archive := case._archive(each))]
        try:
            with reporting(progress) as tell:
                lines = fetch_all(files, archives, tell, services, refresh)
                return (*lines, *fetch_crust1(lambda _, stage: tell(1.0, stage)))
        finally:
            for case in cases:
                case._read.clear()
                for records in case._spec.records:
                    case._log.forget(_part_of(records))

    def settings(self, method: str) -> dict[str, Any]:
        """The user's ``[settings.METHOD]``, for the method to check."""
        return copy.deepcopy(self._spec.settings.get(method, {}))

    def paper_settings(self, method: str) -> dict[str, Any]:
        """The settings that the publication used, ``[paper.METHOD]``."""
        return copy.deepcopy(self._spec.paper.get(method, {}))

    def published_slip(self) -> PublishedSlip | None:
        """The published slip model; None where there is none, or it is still to be fetched."""
        layout = self.published.slip if self.published else None
        if layout and not self._slip and all(file.copies() for file in self._slip_files):
            path = self._slip_path(layout.file)
            with self._reading("slip"):
                self._slip = read_slip(path, layout)
        return self._slip

    def published_rupture(self) -> Rupture | None:
        """The same model as a `Rupture`, to draw on a map or to give to `workbench.compare`."""
        layout = self.published.slip if self.published else None
        if not layout or not all(file.copies() for file in self._slip_files):
            return None
        path = self._slip_path(layout.file)
        with self._reading("slip"):
            return read_published_rupture(path, layout, self.event)

    def _slip_path(self, name: str) -> Path:
        paths = locate(self._slip_files, self._source)
        return paths[0] if paths else sections.resolve(self._base, name)

    def seismicity(self) -> Seismicity | None:
        """The manifest's table; else Global CMT if on this machine; else a synthetic slab."""
        section, slab = self._spec.seismicity, self._spec.slab
        if section.file:
            with self._reading("seismicity"):
                return read_seismicity(sections.resolve(self._base, section.file), section.credit)
        if section.catalogue != "none" and (near := global_cmt_near(self.event)):
            return near
        if slab is None:
            return None
        return synthetic_slab(self.event, NodalPlane(slab.strike, slab.dip, 0), slab.thickness_km)

    @property
    def _slip_files(self) -> tuple[PinnedFile, ...]:
        layout = self.published.slip if self.published else None
        return layout.pinned.files if layout and layout.pinned else ()

    def _files(self) -> dict[str, Callable[[], Files]]:
        """For each part of the case, a function that lists the files that it is read from."""
        spec, base = self._spec, self._base
        parts: dict[str, Callable[[], Files]] = {
            "stations": partial(table_files, base, spec.stations.file),
            "earth": partial(table_files, base, spec.earth.file),
            "seismicity": partial(table_files, base, spec.seismicity.file),
            "slip": partial(slip_files, spec.published, base),
            "durations": partial(table_files, base, self.settings("egf").get("durations")),
        }
        if self.manifest:
            parts["manifest"] = partial(single_file, self.path)
        for records in () if self.in_memory else spec.records:
            parts[_part_of(records)] = partial(self._record_files, records)
        return parts

    def _record_files(self, records: Records) -> Files:
        if archive := self._archive(records):
            return archive_files(archive, f"egf/{archive.band}" if self._is_egf else archive.band)
        listed = self._spec.stations
        return record_files(records, self._base, has_stations=bool(listed.file or listed.list))

    def _reading(self, part: str) -> AbstractContextManager[None]:
        return self._log.reading(part, self._files()[part])

    def _stated_event(self) -> Event:
        if (section := self._spec.event) is None:
            raise InputError(f"{self._source}: has no [event]")
        return replace(section.to_event(), name=section.name or self.title)

    def _archive(self, records: Records) -> Archive | None:
        if not (records.fdsn and records.band):
            return None
        return Archive(
            records.fdsn,
            records.band,
            self._stated_event(),
            self.stations,
            self.path.absolute(),
            self._is_egf,
            self._source,
        )

    def _is_present(self, records: Records) -> bool:
        return sections.is_present(records, self._base, self._archive(records))

    def _set_for(self, band: str) -> Records | None:
        if band not in get_args(Band):
            raise InputError(f"band {band!r} is unknown; {suggestion(band, get_args(Band))}")
        by_band: dict[str | None, Records] = {each.band: each for each in self._spec.records}
        return by_band.get(band) or by_band.get(None)

    def _read_set(self, records: Records) -> RecordSet | TimeFunctionSet:
        if records.band not in self._read:
            with self._reading(_part_of(records)):
                read = sections.read_records(
                    records,
                    self._base,
                    self._archive(records),
                    case=self._source,
                    event=self._stated_event() if self._spec.event else None,
                    stations=self.stations,
                    overrides=self.overrides,
                )
            read = replace(read, synthetic=read.synthetic or records.synthetic)
            read = self._overridden(read, records.passband)
            self._read[records.band] = replace(read, source=self.name) if self.manifest else read
        return self._read[records.band]

    def _overridden(
        self, read: RecordSet | TimeFunctionSet, passband: Sequence[float] | None = None
    ) -> RecordSet | TimeFunctionSet:
        if passband := self.overrides.passband or passband:
            if not isinstance(read, RecordSet):
                raise InputError(f"{self._source}: holds time functions; passband is for records")
            read = with_passband(read, DeclaredBand.of(passband), self.earth)
        return replace(
            read,
            event=self.overrides.apply(read.event),
            notices=(*read.notices, *self.overrides.notices(read.event)),
            synthetic=read.synthetic or self.overrides.synthetic,
        )


def _part_of(records: Records) -> str:
    return f"{records.band or 'all'} records"


def seismograms(case: Case, data: RecordSet | TimeFunctionSet) -> RecordSet:
    """A case's data, for a method that cannot take time functions."""
    if not isinstance(data, RecordSet):
        raise InputError(f"{case.path}: holds time functions; this method needs seismograms")
    return data


def stations_by_name(case: Case, extra: Iterable[Station] = ()) -> dict[str, Station]:
    """The case's stations, or else its records', and others, each under its id and its code."""
    stations = (*(case.stations or (case.records().stations if case.has_records else ())), *extra)
    return {each.code: each for each in stations} | {each.id: each for each in stations}


def list_cases() -> tuple[Case, ...]:
    """The cases that ship with the package, in order of name.

    Returns
    -------
    tuple of Case
        ``has_records`` says whether a case's records are on this machine.

    Examples
    --------
    >>> "kaikoura-2016" in [case.name for case in list_cases()]
    True
    """
    return tuple(load_case(name) for name in shipped_manifests())


def load_case(
    source: str | Path,
    *,
    units: str | None = None,
    mechanism: Numbers | None = None,
    magnitude: str | float | None = None,
    sensor: Numbers | None = None,
    synthetic: bool = False,
    passband: Numbers | None = None,
) -> Case:
    """A shipped case by name, a manifest, or a folder of waveforms with their metadata and event.

    Parameters
    ----------
    source
        A name that `list_cases` gives, or a path. A folder is read through its ``manifest.toml``,
        if it has one, and a zip or tar archive as the folder that it holds. A shipped name wins
        over a folder of that name; write ``./name`` for the folder.
    units
        Says that the records are ground motion already: "displacement", "velocity" or
        "acceleration" in SI, or a unit such as "nm/s".
    mechanism
        "strike/dip/rake", or three numbers, in degrees. It replaces the event's own.
    magnitude
        Mw. It replaces the event's own.
    sensor
        The period in s and the damping of a nominal sensor, for records divided by the gain only.
    synthetic
        Says that the records were computed, which every result then says too.
    passband
        The low and the high corner in Hz of a filter that the records have been through, and
        optionally its number of poles and of passes: 1 if it was causal, 2 for zero phase.

    Returns
    -------
    Case
        It reads its files when they are first needed, and never downloads unasked.

    Examples
    --------
    >>> print(load_case("japan-sea-1994").event.planes[0])
    60/32/174
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"load_case takes a name or a path, not a {type(source).__name__}; "
            "for a Stream, an Inventory and an Event, call workbench.from_obspy"
        )
    overrides = Overrides.typed(units, mechanism, magnitude, sensor, synthetic, passband)
    return _opened(find_case(source), overrides)


def _opened(found: Found, overrides: Overrides) -> Case:
    log = FileLog()
    manifest = None
    if not found.path.is_dir():
        with log.reading("manifest", partial(single_file, found.path)):
            manifest = read_manifest(found.path)
    case = Case(found.name, found.path, manifest, overrides, found.source)
    case._log = log
    return case
