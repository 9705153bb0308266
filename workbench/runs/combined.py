"""The result of ``auto``: several methods' results for one earthquake, and their summary."""

from collections.abc import Callable, Mapping
from html import escape

from workbench.results.result import Result
from workbench.reviews.review import Review
from workbench.runs.auto_summary import summary_text

AUTO = "auto"


class CombinedResult(Result):
    """What `workbench.run` gives for "auto". It prints as its summary.

    Its quantities are those of the reliable results, each key after its method's name, as in
    ``cmt_magnitude``. Its checks say whether the methods agree.

    Attributes
    ----------
    results : dict
        Each method's own `Result` by its name, reliable or not.
    """

    results: Mapping[str, Result] = {}
    make_review: Callable[[], Review | None] | None = None

    def __str__(self) -> str:
        return summary_text(self.summary["summary"])

    def __repr__(self) -> str:
        told = ", ".join(
            name if each.reliable else f"{name} (NOT RELIABLE)"
            for name, each in self.results.items()
        )
        data = self.summary["data"]
        return f"<auto result for {self.inputs.name[:40]!r} ({data} data): {told or 'no method'}>"

    def _repr_html_(self) -> str:
        sections = dict(self.summary["summary"])
        html = f"<p>{escape(sections.pop('lead'))}</p>"
        for heading, sentences in sections.items():
            items = "".join(f"<li>{escape(each)}</li>" for each in sentences)
            html += f"<b>{escape(heading)}</b><ul>{items}</ul>" if items else ""
        return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
