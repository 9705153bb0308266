"""Global CMT's ndk files: 2012 and 2013 pinned, as kept by obspyDMT, and the project's own."""

import os
from collections.abc import Sequence

from workbench.errors import InputError
from workbench.remote.fdsn.addresses import names_event_service
from workbench.remote.pinned import PinnedFile

QUICK_FILE = "NEW_QUICK/qcmt.ndk"
_CURRENT = "https://www.ldeo.columbia.edu/~gcmt/projects/CMT/catalog"
_FOLDER = "obspyDMT/gcmt_catalog/NEW_MONTHLY"
_URL = (
    "https://raw.githubusercontent.com/kasra-hosseini/obspyDMT/"
    "d86bca928877c144f8693bb7864be65d8625ec90"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SHA256 = {
    "jan12": "8c0676761d2b3ea56302a6d312c9fc9318aac4f4224a4f17f717769b6d36362b",
    "feb12": "f6f0213ced4b2c705dbf22282e540d52b2c6c8f31675efad93792c9925b6d18a",
    "mar12": "c927bf7e452a9e6017669602933f26101644d45a419fc5d79cb0bc764be43eb2",
    "apr12": "35ab47f835a465d8a6cc9b69a2b5b6273f57e98f22bd9025da2d57e0944a6f64",
    "may12": "eb8d87681a0bdb5cb066000283585b34eb9eebaf11b7a5d1b0384c7d459667d3",
    "jun12": "6cfa2ab5388007775cf9346c52b68e4e72fc85bfb753a00ee314054cfe44eba8",
    "jul12": "6c0155ced1add775d388c4bcde0c2d6db3ac31dcab400699f7abd835701d5c4c",
    "aug12": "157535701a4f3727b03e8208146f2263d5922b98cb0561ccd1c5ccdcb5ac3d75",
    "sep12": "4ae21384f32f3144d2abe8f3d6ea1d8588ec0b28c14c41d90fe27aeb34630c8e",
    "oct12": "e812cf383257b107a507e7c0c021a98969b2b2fd438cbd2939230c08e2a267f9",
    "nov12": "9d1abb287029a1c12c03b29c666d6c8527089f6a5fec63037cbf62d1c08c2b3f",
    "dec12": "a447398a78050e8f426e032f9ecac5adf85bc3ac850009b7e026d30866151d82",
    "jan13": "5f1daecf334c939aea91ca3c304714224c1ff3a515bfdc30daa996e66fdeb529",
    "feb13": "65b8ceef67b55c4f7dcd237bc32b653c405df4bbac4f310a7109e8c52d8dffb9",
    "mar13": "4ae87a177538a6514cb89803e62f64452260948319e788ff2b3afb4e8004722f",
    "apr13": "5edacac377724f3073d047a965d7ae66ed8308de8ba7ac7742c35ef4897f99f9",
    "may13": "11625dd8741e892f0e0e37d9a0f9814b8ba0ba57a2aef8de90ba826503b956e7",
    "jun13": "310eb1bd4f1841284d44d8747cb0db891da8633eb913df6ea23ecad0b793280c",
    "jul13": "ddab977f6f3784a48f9ff92a23d1c62ffaddd18f15ae38e6d401edc326fca910",
    "aug13": "de64eec5cae5cfd641f1e3f195b8a29264671e583e2ece8e1eabe8b770371a80",
    "sep13": "49a728fef82232f093b37ffdafe372f0613c1bfd279d69548c5733412268fd02",
    "oct13": "1814606779e3c26592abdde6fb718d9198c3074a29ddb06ebf7a330aaaa87809",
    "nov13": "e8cd2bcdc48f5ef179d4c92c904da9faabde6e39aa9a7a0310d0e36752d2591c",
    "dec13": "0627db413aee423c891e8ecff66a4a2e892e22845d14c80ff7399946707d8f80",
}


def current_address(event_services: Sequence[str]) -> str | None:
    """Where the current files are. They are not asked for by one who names an event service."""
    typed = os.environ.get("WORKBENCH_GCMT", "").strip().rstrip("/")
    if not typed:
        return None if names_event_service(event_services) else _CURRENT
    if typed.lower() != "none" and not typed.startswith(("http://", "https://")):
        raise InputError(f"WORKBENCH_GCMT={typed}: should be an address, or none")
    return None if typed.lower() == "none" else typed


def current_file(year: int, month: int) -> str:
    """A month's file below `current_address`. It appears months after the events.

    >>> current_file(2018, 8)
    'NEW_MONTHLY/2018/aug18.ndk'
    """
    return f"NEW_MONTHLY/{year}/{_MONTHS[month - 1]}{year % 100:02}.ndk"


def monthly_file(year: int, month: int) -> PinnedFile | None:
    """A month's file, if it is among those pinned."""
    name = f"{_MONTHS[month - 1]}{year - 2000}"
    if name not in _SHA256:
        return None
    path = f"{_FOLDER}/{name}.ndk"
    return PinnedFile(f"gcmt-ndk/{path}", f"{_URL}/{path}", _SHA256[name])
