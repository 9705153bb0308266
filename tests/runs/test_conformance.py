"""Every method tells one story: in Python, in result.json, in its report and when loaded again."""

import pytest
from support.conformance import check_conformance
from support.exports import check_exports

import workbench
from workbench.methods.registry import method_names

CASES = {
    "cmt": ("honshu-1984", {"bands": "mantle"}),
    "subevents": ("luzon-1985", {}),
    "depth": ("colombia-1979", {}),
    "mechanism": (
        "tonga-1994",
        {"plane": 1, "speed_count": 3, "cell_km": 12, "max_regions": 2, "smoothing": 0.1},
    ),
    "mrf": ("japan-sea-1994", {"phases": "P,SH", "speed_count": 5, "resamples": 20}),
    "egf": ("neftegorsk-1995", {"phases": "Love,P", "resamples": 100}),
}


@pytest.mark.parametrize("method", method_names())
def test_python_the_file_the_report_and_the_loaded_result_agree(method, tmp_path):
    case, settings = CASES[method]
    check_conformance(workbench.run(method, case, replica=True, **settings), tmp_path)
    check_exports(tmp_path)
