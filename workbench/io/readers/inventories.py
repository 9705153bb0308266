"""StationXML, RESP, dataless SEED and FDSN station text, read by ObsPy."""

import io
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import obspy

from workbench.cache import cached, fingerprint, stamp
from workbench.errors import InputError
from workbench.io.readers.metadata import Epoch, location_code
from workbench.io.responses import PolesZeros, named_units
from workbench.io.stages import Stages
from workbench.io.text import read_text


def read_inventory(path: Path, kind: str) -> list[Epoch]:
    """Every epoch in a file; ``kind`` is ObsPy's name for its format."""
    before = stamp(path)
    epochs = cached(
        ("inventory", path.name, kind, fingerprint(path)),
        lambda: tuple(_parsed(path, kind)),
        (Epoch, PolesZeros, Stages),
        keep=lambda: stamp(path) == before,
    )
    return list(epochs)


def _parsed(path: Path, kind: str) -> list[Epoch]:
    content = read_text(path).encode() if kind in ("RESP", "STATIONTXT") else path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = obspy.read_inventory(io.BytesIO(content), format=kind)
    except Exception as error:  # ObsPy raises many types, bare Exception among them
        raise InputError(f"{path}: damaged {kind} file ({error})") from error
    if not (epochs := epochs_of(inventory, path.name, kind)):
        raise InputError(f"{path}: no station in this {kind} file")
    return epochs


def epochs_of(inventory: Any, name: str, kind: str) -> list[Epoch]:
    """Every epoch of an ObsPy inventory, whose responses are changed in the reading."""
    epochs = []
    for network in inventory:
        for station in network:
            # RESP holds no coordinates; ObsPy fills in 0, 0.
            position = (
                None if kind == "RESP" else (float(station.latitude), float(station.longitude))
            )
            site = Epoch(name, network.code, station.code, position=position)
            epochs.append(replace(site, start=station.start_date, end=station.end_date))
            epochs += [_channel(site, channel, kind) for channel in station]
    return epochs


def _channel(site: Epoch, channel: Any, kind: str) -> Epoch:
    epoch = replace(
        site,
        location=location_code(channel.location_code),
        channel=channel.code,
        start=channel.start_date,
        end=channel.end_date,
        azimuth_deg=None if channel.azimuth is None else float(channel.azimuth),
        dip_deg=None if channel.dip is None else float(channel.dip),
    )
    if channel.response is None:
        return epoch
    stages, overall = channel.response.response_stages, channel.response.instrument_sensitivity
    if not stages and not (overall and overall.value):
        return epoch
    if kind == "RESP" and not overall:
        return replace(epoch, problem=f"{site.file} is cut short: it has no overall sensitivity")
    name = (stages and stages[0].input_units) or (overall and overall.input_units) or ""
    units = named_units(name)
    if units is None:
        return replace(epoch, problem=f"{site.file} gives input units {name!r}, not ground motion")
    if not stages:
        return replace(epoch, gain=replace(units, constant=units.constant * overall.value))
    # ObsPy rescales some spellings of nm and cm and not others, so it is shown metres only.
    stages[0].input_units = ("M", "M/S", "M/S**2")[len(units.zeros)]
    return replace(epoch, response=Stages.from_obspy(channel.response, units))
