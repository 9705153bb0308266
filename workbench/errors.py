"""The one exception that bad input raises."""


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
