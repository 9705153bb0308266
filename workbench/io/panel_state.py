"""The file in which an explorer keeps its controls, and writing that replaces nothing unasked."""

import contextlib
import json
import os
import uuid
from pathlib import Path
from typing import Any

from workbench.errors import InputError, suggestion
from workbench.io.text import printable, read_text
from workbench.storage import write_atomically

STATE_FORMAT = 1
_LARGEST_BYTES = 1_000_000
_KINDS: dict[str, tuple[type, str]] = {
    "format": (int, "a whole number"),
    "panel": (str, "text"),
    "case": (str, "text"),
    "replica": (bool, "true or false"),
    "seed": (int, "a whole number"),
    "controls": (dict, "a table of values"),
    "extra": (dict, "a table of values"),
    "settings": (dict, "a table of values"),
}


class AlreadyThere(InputError):
    """A file has that name, and nobody asked to replace it."""


def write_new(path: str | Path, content: bytes | str, overwrite: bool = False) -> Path:
    """Write a file whole or not at all. Raises `AlreadyThere` rather than replace one."""
    path = user_path(path)
    if os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on too long a name)
        raise InputError(f"{path}: is a folder")
    if overwrite:
        write_atomically(path, content)
        return path
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        write_atomically(draft, content)
        try:
            os.link(draft, path)  # unlike a rename, this fails if the name is taken
        except OSError:  # taken, or a file system without links
            if os.path.lexists(path):
                raise AlreadyThere(f"{path}: exists already, and is left as it is") from None
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    except InputError as error:
        raise type(error)(str(error).replace(str(draft), str(path))) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


def user_path(typed: str | Path) -> Path:
    """A typed path, with ``~`` for the home folder."""
    path = Path(typed)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def write_state(path: str | Path, state: dict[str, Any], overwrite: bool = False) -> Path:
    """Write a state as JSON."""
    text = json.dumps(state, indent=2, ensure_ascii=False, allow_nan=False)
    return write_new(path, text + "\n", overwrite)


def read_state(path: str | Path) -> dict[str, Any]:
    """The state in a file. Whether its controls suit a panel is for that panel to check."""
    path = user_path(path)
    with contextlib.suppress(OSError):
        if not path.stat().st_size <= _LARGEST_BYTES or not path.is_file():
            raise InputError(f"{path}: is not a saved state, which is a small JSON file")
    text = read_text(path)
    try:
        return checked_state(json.loads(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not a saved state, or is cut off: {error}") from None


def checked_state(state: Any) -> dict[str, Any]:
    """The state itself, if it has the keys and the format of one."""
    if not isinstance(state, dict) or not {"format", "panel", "controls"} <= state.keys():
        raise InputError("is not a saved state: it needs format, panel and controls")
    if type(state["format"]) is int and state["format"] != STATE_FORMAT:
        raise InputError(
            f"has format {state['format']}, and this version reads format {STATE_FORMAT}"
        )
    for key, value in state.items():
        if key not in _KINDS:
            raise InputError(f"key {printable(str(key))}: {suggestion(str(key), _KINDS)}")
        if type(value) is not _KINDS[key][0]:
            raise InputError(f"{key} must be {_KINDS[key][1]}")
    return state
