"""TEMPORARY: lets the methods that are not converted yet be imported. Nothing here works."""

from workbench.results.result import Result as Judged  # noqa: F401

Range = tuple[float, float]
ENOUGH_STATIONS, WIDEST_GAP_DEG = 5, 240.0
CHECK_HEADER = SLIP_COLUMNS = rows_of = written = check_rows = results_table = None
published_notes = labelled_tables = common_summary = tensor_summary = fault_summary = None
slip_rows = coverage_check = survival = ranges_of = centroid_doubts = centroid_miss_km = None
plane_cautions = plane_doubts = at_confidence = None
