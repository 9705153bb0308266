"""What must hold for any method's result: Python, result.json, the report and the folder agree."""

import json
import math
import re

import lxml.html
import numpy as np
import pandas
import pytest
import xarray

import workbench
from workbench.methods.registry import method_named
from workbench.results import Severity, glossary

PRIVATE_WORDS = re.compile(r"\b(doubts?|cautions?|remarks?|portrait|survival|M[nedxyz]{2})\b|±")


def check_conformance(result, folder):
    """Save a result from workbench.run in a folder, and compare every way in which it is told."""
    workbench.save_result(result, folder)
    stored = json.loads((folder / "result.json").read_text("utf-8"))
    loaded = workbench.load_result(folder)
    page = lxml.html.fromstring((folder / "report.html").read_text("utf-8"))
    _check_quantities(result, stored, page)
    _check_checks(result, stored, page)
    _check_words(result)
    _check_loaded(result, loaded)
    return loaded


def _rows(page):
    return [[cell.text_content() for cell in row] for row in page.xpath("//tbody/tr")]


def _check_quantities(result, stored, page):
    frame = result.to_dataframe("quantities")
    assert list(frame) == ["key", "label", "value", "low", "high", "unit"]
    assert frame.key.is_unique and frame.label.is_unique and np.isfinite(frame.value).all()
    numbers = {key for key, value in stored.items() if type(value) in (int, float)}
    assert numbers - {"format", *stored["options"]} <= set(frame.key)
    rows = _rows(page)
    for row in frame.itertuples():
        assert stored[row.key] == row.value, row.key
        assert math.isnan(row.low) == math.isnan(row.high)
        assert math.isnan(row.low) or row.low <= row.value <= row.high, row.key
        if shared := glossary.SHARED.get(row.key):
            assert (row.label, row.unit) == (shared.label, shared.unit)
        quantity = result.quantities[row.key]
        shown = next(cells for cells in rows if cells[0] == quantity.heading)
        assert shown[1].split(", ")[0] == quantity.text
        assert not quantity.range_text or shown[2] == quantity.range_text
    for key, ends in (stored.get("ranges") or {}).items():
        quantity = result.quantities.get(key) or result.quantities[f"second_moment_{key}"]
        assert quantity.interval is None or quantity.interval == pytest.approx(ends)


def _check_checks(result, stored, page):
    frame = result.to_dataframe("checks")
    assert list(frame) == ["name", "value", "limit", "passed", "message"]
    assert frame.name.is_unique and frame.passed.any() and np.isfinite(frame.limit).all()
    rules = {rule.name: rule for rule in method_named(result.method).rules}
    rows = _rows(page)
    for check in result.all_checks:
        rule = rules[check.name.rpartition(": ")[2]]
        assert check.passed == rule.check(check.value, limit=check.limit, **_any_names(rule)).passed
        assert [check.name, "yes" if check.passed else "no", check.message] in rows
    failed = frame.message[~frame.passed].tolist()
    assert stored["warnings"] == list(result.warnings)
    assert all(each.removeprefix("Not reliable: ") in failed for each in result.warnings)
    grave = [each for each in result.all_checks if each.severity == Severity.RELIABILITY]
    assert stored["reliable"] == result.reliable == all(each.passed for each in grave)
    assert all(each in page.text_content() for each in result.warnings)


def _any_names(rule):
    """Values for the names in a rule's message."""
    names = set(re.findall(r"\{(\w+)", rule.failure)) - {"value", "limit", "part"}
    return dict.fromkeys(names, 1)


def _check_words(result):
    sentences = [each.message for each in result.all_checks]
    sentences += [each.sentence for each in result.statements if each.sentence]
    sentences += result.notes
    for sentence in sentences:
        assert sentence[0] == sentence[0].upper() and sentence.endswith((".", "?")), sentence
    for text in (*sentences, str(result.table())):
        assert not PRIVATE_WORDS.search(text.partition("published")[0]), text


def _check_loaded(result, loaded):
    assert isinstance(result, workbench.Result) and type(loaded) is workbench.Result
    assert dict(loaded.quantities).keys() == dict(result.quantities).keys()
    assert (repr(loaded), str(loaded.table())) == (repr(result), str(result.table()))
    assert len(repr(result)) < 300
    assert sorted(loaded.table_names) == sorted(result.table_names)
    for name in result.table_names:
        ours, theirs = result.to_dataframe(name), loaded.to_dataframe(name)
        pandas.testing.assert_frame_equal(ours, theirs, check_dtype=False, atol=1e-6, obj=name)
    for name in result.grids:
        xarray.testing.assert_equal(result.to_xarray(name), loaded.to_xarray(name))
    kinds = ["source"] if result.source_functions else []
    if fits := result.waveform_fits:
        assert [each.id for each in fits.windows] == list(result.inputs.used)
        kinds += ["observed", "predicted"] if fits.has_predictions else ["observed"]
    for kind in kinds:
        for ours, theirs in zip(result.to_stream(kind), loaded.to_stream(kind), strict=True):
            assert ours.id == theirs.id
            assert abs(ours.stats.starttime - theirs.stats.starttime) < 2e-3
            np.testing.assert_allclose(ours.data, theirs.data, atol=1e-6 * abs(ours.data).max())
    for ours, theirs in zip(result.point_sources, loaded.point_sources, strict=True):
        size_nm = ours.tensor.moment_nm
        assert theirs.tensor.ned_nm == pytest.approx(ours.tensor.ned_nm, abs=1e-9 * size_nm)
        assert theirs.place == pytest.approx(ours.place)
    if result.rupture:
        ours, theirs = result.rupture.moment_rate(), loaded.rupture.moment_rate()
        np.testing.assert_allclose(ours[1], theirs[1], atol=1e-5 * ours[1].max())
        assert np.sum(ours[1]) * ours[0][1] == pytest.approx(result.rupture.moment_nm)
