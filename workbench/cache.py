"""Results kept on disk, so that the same files and arguments are worked through only once.

An entry is a NumPy ``.npz`` file of plain arrays and one JSON text, named by a hash of all that
went into it. It can hold only the classes that its reader names. An entry that is damaged, and a
folder that cannot be written, cost time and nothing else.
"""

import contextlib
import dataclasses
import hashlib
import json
import math
import os
import time
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import obspy
import scipy
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.storage import atomic_file, cache_folder, file_sha256

Value = TypeVar("Value")

_DEFAULT_LIMIT_MB = 2000.0
_LARGEST_HASHED_BYTES = 2**26
_ABANDONED_S = 3600.0
_SETTLED_S = 3.0  # longer than the coarsest clock of a file system
_PRESENTATION = ("apps", "commands", "draw", "plots")
_unpruned_bytes: dict[Path, float] = {}  # written to each folder since this process pruned it


def cached(
    inputs: Any,
    compute: Callable[[], Value],
    types: Iterable[type],
    keep: Callable[[], bool] = lambda: True,
) -> Value:
    """What ``compute`` returns for these ``inputs``, from the cache if it is there.

    Both are made of numbers, text, times, arrays, tuples and dataclasses; those of the result are
    listed in ``types``. Anything else, such as a function, is not cached. ``keep`` is asked after
    computing whether the result may be stored.
    """
    limit_bytes = _limit_bytes()
    try:
        path = cache_folder() / "computed" / f"{_digest(inputs)}.npz" if limit_bytes else None
    except (TypeError, OSError, RuntimeError):
        path = None
    if path is None:
        return compute()
    with contextlib.suppress(Exception):  # a damaged archive fails in many ways
        return _load(path, types)
    value = compute()
    if keep():
        with contextlib.suppress(TypeError, OSError, InputError):
            _store(path, value, limit_bytes)
    return value


def fingerprint(path: Path) -> str:
    """Text that changes when a file does: the hash of its content, or of a large one its stamp."""
    with contextlib.suppress(OSError):
        if path.stat().st_size <= _LARGEST_HASHED_BYTES:
            return content_sha256(path) or stamp(path)
    return stamp(path)


def content_sha256(path: Path) -> str | None:
    """As `file_sha256`, but a file that has not been touched since is not hashed again.

    That needs a time of change that no program can set back, which only POSIX keeps, and that is
    so long ago that another change would give another time.
    """
    try:
        settled = os.name == "posix" and time.time() - path.stat().st_ctime > _SETTLED_S
    except (OSError, ValueError):
        return None
    remembered = _sha256_at(path, stamp(path)) if settled else None
    return remembered or file_sha256(path)


@lru_cache(maxsize=2**15)
def _sha256_at(path: Path, _stamp: str) -> str | None:
    return file_sha256(path)


def stamp(path: Path) -> str:
    """A file's size, identity and times of change."""
    try:
        status = path.stat()
    except OSError as error:
        return f"error {error.errno}"
    return f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"


def _limit_bytes() -> float:
    typed = os.environ.get("WORKBENCH_CACHE_MB") or _DEFAULT_LIMIT_MB
    with contextlib.suppress(ValueError):
        if float(typed) >= 0:
            return 1e6 * float(typed)
    raise InputError(f"WORKBENCH_CACHE_MB: {typed!r} is not a size in megabytes")


@cache
def _software() -> str:
    """The versions at work. The source counts too, since a clone changes under one version."""
    versions = [np.__version__, scipy.__version__, obspy.__version__]
    with contextlib.suppress(metadata.PackageNotFoundError):
        versions.append(metadata.version("source-workbench"))
    return " ".join(versions + [fingerprint(path) for path in _watched_source()])


def _watched_source() -> list[Path]:
    """Every module but those that only show results, so that a new package counts unasked."""
    package = Path(__file__).parent
    modules = sorted(package.rglob("*.py"))
    return [path for path in modules if path.relative_to(package).parts[0] not in _PRESENTATION]


def _digest(inputs: Any) -> str:
    arrays: list[NDArray[Any]] = []
    digest = hashlib.sha256(json.dumps([_software(), _plain(inputs, arrays)]).encode())
    for array in arrays:
        digest.update(f"{array.dtype.str}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _plain(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """A value as JSON can hold it, its arrays set aside. TypeError where that would lose any."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return {type(value).__name__: _plain(tuple(value), arrays)}
    if isinstance(value, tuple):
        return [_plain(item, arrays) for item in value]
    if isinstance(value, np.number):
        return _plain(complex(value) if np.iscomplexobj(value) else float(value), arrays)
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if isinstance(value, obspy.UTCDateTime):
        return {"time": value.ns}
    if type(value) is np.ndarray and value.dtype.kind in "biufc":
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if dataclasses.is_dataclass(value):
        fields = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
        return {type(value).__name__: _plain(fields, arrays)}
    raise TypeError(f"{type(value).__name__} cannot be cached")


def _restored(plain: Any, makers: dict[str, Callable[..., Any]]) -> Any:
    if isinstance(plain, list):
        return tuple(_restored(item, makers) for item in plain)
    if isinstance(plain, dict):
        ((name, content),) = plain.items()
        arguments = _restored(content, makers) if isinstance(content, list) else (content,)
        return makers[name](*arguments)
    return plain


def _load(path: Path, types: Iterable[type]) -> Any:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        name, plain = json.loads(archive["index"].tobytes())
        if name != path.name:
            raise ValueError("the entry belongs to other inputs")
        makers: dict[str, Callable[..., Any]] = {
            "complex": complex,
            "time": lambda ns: obspy.UTCDateTime(ns=ns),
            "array": lambda number: archive[f"arr_{number}"],
        }
        value = _restored(plain, makers | {kind.__name__: kind for kind in types})
    with contextlib.suppress(OSError):
        os.utime(path)
    return value


def _store(path: Path, value: Any, limit_bytes: float) -> None:
    arrays: list[NDArray[Any]] = []
    index = json.dumps([path.name, _plain(value, arrays)]).encode()
    size = len(index) + sum(array.nbytes for array in arrays)
    if size > limit_bytes / 2:
        return
    with atomic_file(path, durable=False) as file:  # the archive's checksums tell a torn entry
        np.savez(file, *arrays, index=np.frombuffer(index, np.uint8))
    _unpruned_bytes[path.parent] = _unpruned_bytes.get(path.parent, math.inf) + size
    if _unpruned_bytes[path.parent] > limit_bytes / 100:
        _unpruned_bytes[path.parent] = 0
        _prune(path.parent, 0.99 * limit_bytes)


def _prune(folder: Path, limit_bytes: float) -> None:
    """Remove the entries used longest ago, and drafts that a killed process left."""
    entries = []
    for entry in os.scandir(folder):
        with contextlib.suppress(OSError):
            status = entry.stat()
            if entry.name.endswith(".npz"):
                entries.append((status.st_mtime_ns, status.st_size, entry.name))
            elif entry.name.endswith(".part") and time.time() - status.st_mtime > _ABANDONED_S:
                Path(entry).unlink()
    held_bytes = 0
    for _, size, name in sorted(entries, reverse=True):
        held_bytes += size
        if held_bytes > limit_bytes:
            with contextlib.suppress(OSError):
                (folder / name).unlink()
