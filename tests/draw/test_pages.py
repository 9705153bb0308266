"""The general drawings can be read at a journal's widths, and show the result's own numbers."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from obspy import UTCDateTime
from support.legibility import drawn_texts, faults

import workbench
from workbench import draw
from workbench.cases.published import PublishedSlip
from workbench.methods.registry import method_named
from workbench.plots import mrf_figures
from workbench.plots.figure import pdf
from workbench.plots.fit_panels import spread_in_azimuth
from workbench.plots.region import local_projection
from workbench.results.latex import latex_table
from workbench.runs.methods_paragraph import methods_paragraph

PARTS = [
    "slip_map",
    "source_map",
    "slip",
    "fits",
    "moment_rate",
    "search",
    "beachball",
    "rays",
    "stations",
]


@pytest.fixture(scope="module")
def deep():
    quick = {"phases": "P,SH", "speed_count": 5, "resamples": 20}
    return workbench.run("mrf", "japan-sea-1994", replica=True, **quick)


@pytest.fixture(scope="module")
def shallow(reference):
    reference("illapel2015-body")
    return workbench.run("mechanism", "illapel-2015", speed_count=3, resamples=10, smoothing=0.1)


def illegible(result):
    """The faults of every general drawing, in a column and on a page's width."""
    found = {"page": faults(draw.page(result)), "planes": faults(draw.nodal_planes(result))}
    published = replace(result.rupture, credit="A long list (of authors, 2016, and a journal)")
    found["reference"] = faults(draw.page(result, reference=published))
    found["comparison"] = faults(draw.comparison(workbench.compare(result, published)))
    event = result.origin.event
    for width_cm in (8.5, 17):
        for name in PARTS:
            figure = Figure(figsize=np.array([1, 0.8]) * width_cm / 2.54, layout="constrained")
            is_map = name.endswith("_map")
            projection = local_projection(event.latitude, event.longitude) if is_map else None
            getattr(draw, name)(result, figure.add_subplot(projection=projection))
            found[name, width_cm] = faults(figure)
    for name in ("slip", "fits"):  # with no layout engine
        getattr(draw, name)(result, (figure := Figure(figsize=(7.5, 5))).add_subplot())
        found[name, "plain"] = faults(figure)
    return {name: each for name, each in found.items() if each}


def test_a_deep_earthquakes_drawings_can_be_read(deep):
    assert illegible(deep) == {}


def test_a_shallow_earthquakes_drawings_can_be_read(shallow):
    assert illegible(shallow) == {}


def test_the_check_on_legibility_finds_each_kind_of_fault():
    figure = Figure()
    figure.text(0.5, 0.5, "one", size=6)
    figure.text(0.5, 0.5, "other")
    figure.text(0.99, 0.1, "beyond")
    assert faults(figure) == ["small: one", "cut off: beyond", "overlap: one and other"]


def test_a_dozen_fits_surround_the_source_and_say_where_they_are(deep):
    fits = deep.waveform_fits
    windows = spread_in_azimuth(fits, 12)
    places = fits.to_dataframe().set_index("id").loc[[each.id for each in windows]]
    for _, of_phase in places.groupby("phase"):
        azimuths = of_phase.azimuth_deg.to_numpy()
        assert len(azimuths) == 6 and np.diff(azimuths, append=azimuths[0] + 360).max() < 100
    first = places.iloc[0]
    words = f"az {first.azimuth_deg:.0f}°, Δ {first.distance_deg:.0f}°"
    assert any(each.get_text().endswith(words) for each in drawn_texts(draw.page(deep)))


def test_both_planes_share_one_scale(deep):
    figure = draw.nodal_planes(deep)
    one, other = (ax for ax in figure.axes if ax.images)
    assert (one.get_xlim(), one.images[0].get_clim()) == (
        other.get_xlim(),
        other.images[0].get_clim(),
    )
    np.testing.assert_array_equal(one.images[0].get_array(), deep.model.slip_m)
    np.testing.assert_array_equal(other.images[0].get_array(), deep.search.on_plane(2).best.slip_m)


def test_the_moment_rates_band_holds_most_of_the_best_models(deep):
    band = deep.to_dataframe("moment_rate_range")
    rates_nm_s = np.interp(band.time_s, *deep.rupture.moment_rate())
    assert np.mean((band.low_nm_s <= rates_nm_s) & (rates_nm_s <= band.high_nm_s)) > 0.7
    assert (band.high_nm_s - band.low_nm_s).mean() < rates_nm_s.mean()


def test_a_comparison_shows_both_models_on_one_scale_and_says_what_each_is(deep):
    doubled = replace(deep.rupture, slip_m=2 * deep.rupture.slip_m, credit="Someone (2000)")
    figure = draw.comparison(workbench.compare(deep, doubled))
    one, other = (ax.images[0] for ax in figure.axes if ax.images)
    assert one.get_clim() == other.get_clim()
    np.testing.assert_allclose(2 * one.get_array(), other.get_array(), atol=1e-9)
    titles = [each.axes.get_title("left").replace("\n", " ") for each in (one, other)]
    assert "(synthetic data)" in titles[0] and "Someone (2000) (published)" in titles[1]


def test_a_reference_with_a_date_alone_starts_at_our_origin_time(deep):
    origin = deep.rupture.origin
    dated = replace(origin.event, time=UTCDateTime(origin.event.time.date))
    reference = replace(deep.rupture, origin=replace(origin, event=dated), credit="Someone")
    ours, theirs = draw.moment_rate(deep, Figure().add_subplot(), reference=reference).lines
    np.testing.assert_allclose(ours.get_xydata(), theirs.get_xydata())


def test_a_published_models_edge_cells_are_whole(deep):
    along, down = (each.ravel() for each in np.meshgrid([-10.0, 0, 10], [0.0, 4]))
    published = PublishedSlip(
        credit="a test", strike=60, dip=32, along_strike_km=along, down_dip_km=down, slip_m=1 + down
    )
    ax = mrf_figures.beside_published(deep.model, published).axes[1]
    assert list(ax.images[0].get_extent()) == [-15, 15, 6, -2]


def test_the_pdf_has_text_that_can_be_edited_and_is_the_same_each_time(deep):
    first, second = (pdf(draw.page(deep), "From synthetic data") for _ in range(2))
    assert first == second and b"/FontFile2" in first and b"/Type3" not in first


def test_the_latex_table_has_the_quantities_and_keeps_a_name_as_text(deep):
    event = replace(deep.inputs.event, name=r"\input{x} & 50%")
    table = latex_table(deep.with_parts(inputs=replace(deep.inputs, event=event)))
    speed = deep.quantities["rupture_velocity_km_s"]
    assert rf"rupture velocity & {speed.text} & {speed.range_text} & km/s \\" in table
    assert r"\textbackslash{}input\{x\} \& 50\% (synthetic data)" in table and table.isascii()


def test_the_methods_paragraph_gives_what_was_really_used(deep):
    words = methods_paragraph(method_named("mrf"), deep)
    assert f"{len(deep.rates.traces)} synthetic windows" in words and "speed_count = 5" in words
    assert f"low-passed at {deep.rates.lowpass_hz:g} Hz" in words
