"""Which services to ask: the caller's, else the environment's, else the manifest's."""

import os
import re
from collections.abc import Sequence
from urllib.parse import urlsplit

from obspy.clients.fdsn.header import URL_MAPPING_SUBPATHS, URL_MAPPINGS

from workbench.errors import InputError, suggestion
from workbench.remote.transfer import DownloadError

RECORD_SERVICES = ("EARTHSCOPE", "GEOFON", "IPGP")
_EVENT_SERVICES = ("USGS",)
_EARTHSCOPE_HOSTS = ("service.earthscope.org", "service.iris.edu")
_NAMED = {
    name.lower(): url for name, url in URL_MAPPINGS.items() if name not in URL_MAPPING_SUBPATHS
}
_URL = re.compile(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d{2,5})?(/[\w.-]+)*", re.ASCII | re.I)


def address(service: str, where: str) -> str:
    """The base address of a data centre, from ObsPy's name for it or any address of its services.

    >>> address("https://example.org/fdsnws/station/1/", "--service")
    'https://example.org'
    """
    if service.lower() in _NAMED:
        return str(_NAMED[service.lower()])
    if not set(service) & set(":/."):
        raise InputError(f"{where}: no data centre {service!r}; {suggestion(service, _NAMED)}")
    url = re.sub(r"/fdsnws(/.*)?$", "", service).rstrip("/")
    if not _URL.fullmatch(url):
        raise InputError(f"{where}: {service!r} should be an address like https://example.org")
    return url


def record_services(typed: Sequence[str], in_manifest: Sequence[str], manifest: str) -> list[str]:
    """The addresses to ask for stations and waveforms, in order."""
    return _first_given(
        ("service", typed),
        _variable("WORKBENCH_FDSN"),
        (f"{manifest}: fdsn.services", in_manifest or RECORD_SERVICES),
    )


def event_services(typed: Sequence[str]) -> list[str]:
    """The addresses to ask for events, in order.

    EarthScope is discontinuing its event service, which mirrored the USGS's, so that is asked.
    """
    usgs = address(_EVENT_SERVICES[0], "event service")
    return list(dict.fromkeys(usgs if _is_earthscope(url) else url for url in _for_events(typed)))


def names_event_service(typed: Sequence[str]) -> bool:
    """Whether the user has said where events are to be asked for, if only "none".

    To name EarthScope, which has no events of its own, leaves them to the usual catalogues.
    """
    if not (typed or _variable("WORKBENCH_FDSN_EVENT")[1] or _variable("WORKBENCH_FDSN")[1]):
        return False
    try:
        return not any(_is_earthscope(url) for url in _for_events(typed))
    except (DownloadError, InputError):  # "none", or a mistake that is reported when it matters
        return True


def _for_events(typed: Sequence[str]) -> list[str]:
    return _first_given(
        ("event service", typed),
        _variable("WORKBENCH_FDSN_EVENT"),
        _variable("WORKBENCH_FDSN"),
        ("event service", _EVENT_SERVICES),
    )


def _is_earthscope(url: str) -> bool:
    return urlsplit(url).hostname in _EARTHSCOPE_HOSTS


def _variable(name: str) -> tuple[str, Sequence[str]]:
    return name, [os.environ[name]] if os.environ.get(name, "").strip(", ") else []


def _first_given(*settings: tuple[str, Sequence[str]]) -> list[str]:
    where, given = next(setting for setting in settings if setting[1])
    services = " ".join([given] if isinstance(given, str) else given).replace(",", " ").split()
    if not services:
        raise InputError(f"{where}: is empty")
    if [service.lower() for service in services] == ["none"]:
        raise DownloadError(f"{where}: is 'none', so no FDSN service is asked")
    return list(dict.fromkeys(address(service, where) for service in services))
