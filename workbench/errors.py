"""The one exception that bad input raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, name or setting that cannot be used.

    The message is one line that names the file or setting, and the cause.

    Parameters
    ----------
    message
        The file or setting, and the cause. Line breaks become blanks.
    """

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.splitlines()))


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them.

    >>> suggestion("lattitude", ["latitude", "longitude"])
    "did you mean 'latitude'?"
    """
    words = list(known)
    nearest = difflib.get_close_matches(word.lower(), words, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(words)}"
