"""Numbers in formats whose fields are set apart by blanks."""

import math


def typed_number(text: str) -> float:
    """A finite number, with a decimal point or comma, or a Fortran exponent; else ValueError.

    >>> typed_number("−1,5D+03")
    -1500.0
    """
    value = float(text.replace("−", "-").replace(",", ".").upper().replace("D", "E"))
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not a finite number")
    return value
