"""What a setting can declare about itself, as in ``align: Annotated[bool, ALTERS_DATA]``."""

from dataclasses import dataclass
from enum import Enum


class DataEffect(Enum):
    """A setting alters the prepared data. The members say what a later, different value does."""

    FINAL = "nothing, since the setting has had its whole effect"
    ALSO_FIT = "it is used, since the inversion reads the setting too"
    SELECTION = "it is used as far as it selects among the data at hand"


ALTERS_DATA = DataEffect.FINAL
ALTERS_DATA_AND_FIT = DataEffect.ALSO_FIT
SELECTS_DATA = DataEffect.SELECTION


@dataclass(frozen=True)
class NamesFile:
    """A setting's value is the path of a file or folder that is read.

    Attributes
    ----------
    words
        The values, in lower case, that are names and not paths.
    pinned
        Which of those words stand for a download, whose name is ``download``.
    download
        "crust1" or "gdm52".
    beside_manifest
        Whether a path that a manifest gives is kept as written, and counts from the manifest's
        folder. Any other relative path counts from the current folder.
    """

    words: tuple[str, ...] = ()
    pinned: tuple[str, ...] = ()
    download: str = ""
    beside_manifest: bool = False
