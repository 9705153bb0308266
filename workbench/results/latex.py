"""A result's table of quantities as LaTeX that needs no package."""

import re

from workbench.results.quantity import Level, Quantity, Status
from workbench.results.result import Result
from workbench.results.wording import named_data

_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "α": r"$\alpha$",
    "ε": r"$\varepsilon$",
    "ρ": r"$\rho$",
    "₀": "$_0$",
}
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def _escaped(text: str) -> str:
    r"""Text that LaTeX prints as it is.

    >>> print(_escaped("-1.2 × 10²⁰ & 5%"))
    $-$1.2 $\times$ 10$^{20}$ \& 5\%
    """
    escaped = "".join(_ESCAPES.get(mark, mark) if mark.isprintable() else " " for mark in text)
    escaped = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda run: f"$^{{{run[0].translate(_LOWERED)}}}$", escaped)
    return re.sub(r"(?<!\S)-(?=\d)", "$-$", escaped)


def _row(quantity: Quantity) -> str:
    value = quantity.text
    if quantity.status != Status.MEASURED:
        value += f" ({quantity.status})"
    cells = quantity.label, value, quantity.range_text, quantity.unit
    return " & ".join(map(_escaped, cells)) + r" \\"


def latex_table(result: Result) -> str:
    """The quantities of the result's table, with their 90% ranges, as a floating table."""
    caption = f"{named_data(result.inputs.name, result.inputs.synthetic)}, by {result.method}."
    if not result.reliable:
        caption += " This result is not reliable."
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_escaped(caption)}}}",
        r"\begin{tabular}{llll}",
        r"\hline",
        r"Quantity & Value & 90\% range & Unit \\",
        r"\hline",
        *map(_row, result.quantities.at(Level.HEADLINE, Level.MAIN)),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
