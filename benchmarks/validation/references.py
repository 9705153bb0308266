"""Our models of recorded earthquakes against other people's, by `workbench.compare`."""

from functools import cache

import workbench
from benchmarks.validation.reference import data_set, recorded
from workbench.comparing.comparison import Comparison
from workbench.results.table import Table

_FOLDERS = {
    "kaikoura2016": None,
    "denali2002": "displacement",
}
_SCARDEC = (
    ("mechanism", "illapel-2015", "20150916"),
    ("mechanism", "kaikoura2016", "20161113"),
    ("mechanism", "denali2002", "20021103"),
    ("mechanism", "bolivia-1994", "19940609"),
    ("mrf", "bolivia-1994", "19940609"),
)


@cache
def _result(method: str, name: str) -> workbench.Result:
    if name in _FOLDERS:
        return workbench.run(method, workbench.load_case(data_set(name), units=_FOLDERS[name]))
    return workbench.run(method, recorded(name))


def _title(method: str, name: str) -> str:
    return f"{name}, {method}" + ("" if _result(method, name).reliable else ", not reliable")


def _cells(comparison: Comparison, *keys: str) -> list[str]:
    measures = comparison.quantities
    return [f"{measures[key].value:.2f}" if key in measures else "none" for key in keys]


def scardec() -> None:
    """Recorded moment rates against SCARDEC's mean functions, on absolute time."""
    folder, rows = data_set("scardec"), []
    for method, name, day in _SCARDEC:
        reference = workbench.read_moment_rate(next(folder.rglob(f"fctmoysource_{day}_*")))
        comparison = workbench.compare(_result(method, name), reference)
        cells = _cells(comparison, "moment_rate_correlation", "time_difference_s", "moment_ratio")
        rows.append([_title(method, name), *cells])
    print(Table(("records", "correlation", "our centroid is later by (s)", "moment ratio"), rows))


def slip_models() -> None:
    """Recorded slip against published slip models."""
    published = {
        "kaikoura2016": workbench.read_rupture(
            next(data_set("fsp").rglob("2016p858000_ModelB.fsp"))
        ),
        "illapel-2015": recorded("illapel-2015").published_rupture(),
    }
    keys = "slip_correlation", "centroid_distance_km", "moment_ratio", "moment_rate_correlation"
    rows = []
    for name, model in published.items():
        if model:
            comparison = workbench.compare(_result("mechanism", name), model)
            rows.append([_title("mechanism", name), model.credit, *_cells(comparison, *keys)])
    header = "correlation of slip", "centroids apart (km)", "moment ratio", "correlation of rates"
    print(Table(("records", "published by", *header), rows))


def scores() -> None:
    """The USGS's model of Illapel and our own, each against the same P and SH records."""
    case, rows = recorded("illapel-2015"), []
    for model in (case.published_rupture(), _result("mechanism", "illapel-2015").rupture):
        if model:
            measures = workbench.score(model, case).quantities
            rows.append([model.credit or "ours", *(each.text for each in measures.values())])
    print(Table(("model", "variance reduction", "best factor on moment", "with gains"), rows))


PARTS = scardec, slip_models, scores
