"""The results of ``cmt`` and ``subevents`` as tables, and the rival fits of subevents."""

from workbench.cases.published import Published
from workbench.methods.nondc import CmtResult, SubeventResult
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.tensor_findings import epsilon_quantity
from workbench.plots.tables import result_table_of
from workbench.results import glossary
from workbench.results.intervals import mechanism_statement
from workbench.results.table import Table
from workbench.results.wording import named_data


def cmt_table(result: CmtResult, published: Published | None = None) -> Table:
    """The reported band's tensor and centroid, and below them the other band's main numbers.

    Parameters
    ----------
    result
        From `nondc.invert_cmt`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return result_table_of(result, published)


def subevent_table(result: SubeventResult, published: Published | None = None) -> Table:
    """The reported subevents and their sum, the verdicts on them, and the long-period tensor.

    Parameters
    ----------
    result
        From `nondc.invert_subevents`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return result_table_of(result, published)


def rival_fits_table(result: SubeventResult) -> Table:
    """The fits with free tensors, with double couples and with one mechanism, a column each."""
    fits = {"free tensors": result.free, "double couples": result.double_couples}
    if result.delays:
        fits["one mechanism"] = result.common
    labels = [
        "reported",
        glossary.VARIANCE_REDUCTION.heading,
        "misfit over that with free tensors",
        f"sum: {glossary.MAGNITUDE.heading}",
        "sum: ε",
    ]
    for number in range(1, len(result.free.parts) + 1):
        labels.append(f"subevent {number}: {glossary.MOMENT.heading}")
        labels.append(f"subevent {number}: nodal planes")
    columns = [_column(fit, result) for fit in fits.values()]
    return Table(
        header=["", *fits],
        rows=list(zip(labels, *columns, strict=True)),
        caption=named_data(result.inputs.name, result.inputs.synthetic),
        notes=["Each column is a separate fit of the same records. Only one of them is reported."],
    )


def _column(fit: SubeventFit, result: SubeventResult) -> list[str]:
    cells = [
        "yes" if fit is result.chosen else "no",
        glossary.VARIANCE_REDUCTION.written(fit.variance_reduction),
        f"{fit.misfit_ratio(result.free):.2f}",
        glossary.MAGNITUDE.written(fit.total.tensor.magnitude),
        str(epsilon_quantity(fit.total)),
    ]
    for part in fit.parts:
        cells.append(glossary.MOMENT.written(part.tensor.moment_nm))
        cells.append(mechanism_statement(part.tensor).answer)
    return cells
