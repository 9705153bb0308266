"""How numbers and lists are written in tables, messages and figures."""

from collections.abc import Sequence

SYNTHETIC = "These data are synthetic. The result tests the method, and measures no earthquake."
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figures(value: float, count: int = 3) -> str:
    """A number to so many significant figures, without an exponent in everyday ranges.

    >>> figures(69_412.0), figures(0.05994), figures(4.0)
    ('69,400', '0.0599', '4')
    """
    rounded = float(f"{value:.{count}g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e9 else f"{rounded:g}"


def power_of_ten(value: float) -> str:
    """The power of ten at or below a positive number.

    >>> power_of_ten(2.97e20), power_of_ten(1e-3)
    ('10²⁰', '10⁻³')
    """
    return "10" + str(int(f"{value:e}".partition("e")[2])).translate(_RAISED)


def scientific(value: float, count: int = 3) -> str:
    """A number to so many significant figures, times a power of ten.

    >>> scientific(1.8e19), scientific(-9.996e20)
    ('1.80 × 10¹⁹', '-1.00 × 10²¹')
    """
    rounded = f"{value:.{count - 1}e}"
    return f"{rounded.partition('e')[0]} × {power_of_ten(abs(float(rounded)))}"


def percent(confidence: float) -> str:
    """A confidence, rounded down and never certain, so that a failed check does not seem passed.

    >>> percent(0.946), percent(0.95), percent(1.0)
    ('94%', '95%', '99%')
    """
    return f"{min(int(confidence * 100 + 1e-9), 99)}%"


def listed(items: Sequence[str], last: str = "and") -> str:
    """Items as a sentence lists them.

    >>> listed(["P", "SH", "sS"]), listed(["P"])
    ('P, SH and sS', 'P')
    """
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "station"), counted(12, "station")
    ('1 station', '12 stations')
    """
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def sentence(text: str) -> str:
    """Text with a capital and a full stop.

    >>> sentence("the band is empty"), sentence("Were they filtered?")
    ('The band is empty.', 'Were they filtered?')
    """
    stop = "" if text.endswith((".", "?")) else "."
    return f"{text[:1].upper()}{text[1:]}{stop}"


def data_kind(synthetic: bool) -> str:
    """The word by which every result and export says what its data are."""
    return "synthetic" if synthetic else "recorded"


def named_data(name: str, synthetic: bool) -> str:
    """A name, and whether its data are synthetic.

    >>> named_data("Tonga", synthetic=True)
    'Tonga (synthetic data)'
    """
    return f"{name} ({data_kind(synthetic)} data)"
