"""From the name or the path that a user gives to the manifest or the plain folder of a case."""

from pathlib import Path
from typing import NamedTuple

from workbench.cases.sections import resolve
from workbench.errors import InputError, suggestion
from workbench.io.copies import unpacked
from workbench.io.listing import MANIFEST, listing_of
from workbench.io.readers.archives import is_packed_folder, local_parts, member_names
from workbench.io.readers.formats import is_picks
from workbench.storage import shipped


class Found(NamedTuple):
    """A case's name, its manifest or plain folder, and the words that will find it again."""

    name: str
    path: Path
    source: str


def shipped_manifests() -> dict[str, Path]:
    """The manifests that ship with the package, by name."""
    return {path.stem: path for path in sorted(shipped("data_manifests").glob("*.toml"))}


def find_case(source: str | Path) -> Found:
    """Look among the shipped names, and then on disk. An archive is unpacked."""
    known = shipped_manifests()
    if isinstance(source, str) and (name := source.lower()) in known:
        return Found(name, known[name], name)
    path = resolve(Path.cwd(), str(source))
    try:
        if not str(source) or not path.exists():
            raise InputError(
                f"{source}: is not a case, a manifest or a folder; {suggestion(path.name, known)}"
            )
        if is_packed_folder(path):
            path = unpacked(path)
        if path.is_dir():
            path = _case_in(path)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from error
    if path.is_dir():
        name = path.resolve().name
    else:
        name = path.resolve().parent.name if path.name.lower() == MANIFEST else path.stem
    return Found(name, path, str(source))


def _case_in(folder: Path) -> Path:
    return _manifest_in(folder) or _wrapped_case(folder) or folder


def _manifest_in(folder: Path) -> Path | None:
    inside = (path for path in folder.iterdir() if path.name.lower() == MANIFEST)
    return next((path for path in inside if not path.is_dir()), None)


def _wrapped_case(folder: Path) -> Path | None:
    """The case in a subfolder or an archive that holds all the input, with a manifest or picks.

    Downloading and unpacking often add such a level.
    """
    listing = listing_of(folder)
    tops = {path.relative_to(folder).parts[0] for path in listing.files + listing.picks}
    if len(tops) != 1:
        return None
    inner = folder / tops.pop()
    if is_packed_folder(inner):
        members = (Path(*local_parts(name)) for name in member_names(inner))
        if any(path.name.lower() == MANIFEST or is_picks(path) for path in members):
            return _case_in(unpacked(inner))
    elif inner.is_dir():
        has_picks = any(path.parent == inner for path in listing.picks)
        return _manifest_in(inner) or (inner if has_picks else _wrapped_case(inner))
    return None
