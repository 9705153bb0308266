"""What a setting can declare about itself, as in ``align: Annotated[bool, ALTERS_DATA]``."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from workbench.remote.pinned import PinnedFile


class DataEffect(Enum):
    """A setting alters the prepared data. The members say what a later, different value does."""

    FINAL = "nothing, since the setting has had its whole effect"
    ALSO_FIT = "it is used, since the inversion reads the setting too"
    SELECTION = "it is used as far as it selects among the data at hand"


ALTERS_DATA = DataEffect.FINAL
ALTERS_DATA_AND_FIT = DataEffect.ALSO_FIT
SELECTS_DATA = DataEffect.SELECTION


@dataclass(frozen=True, eq=False)
class NamesFile:
    """A setting's value is the path of a file or folder that is read.

    Attributes
    ----------
    words
        The values, in lower case, that are names and not paths.
    downloads
        The files that are read for some of those words, if they are on this machine.
    deepest_km
        For a deeper source the setting is not used, and nothing is read.
    beside_manifest
        Whether a path that a manifest gives is kept as written, and counts from the manifest's
        folder. Any other relative path counts from the current folder.
    """

    words: tuple[str, ...] = ()
    downloads: Mapping[str, Sequence[PinnedFile]] = field(default_factory=dict)
    deepest_km: float = math.inf
    beside_manifest: bool = False
