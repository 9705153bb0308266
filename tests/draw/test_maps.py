"""Slip on a map: in the right place and direction, in any projection, and with no download."""

from dataclasses import replace

import cartopy.crs as ccrs
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.path import Path
from obspy import UTCDateTime
from support.line_rupture import line_rupture

from workbench import InputError, draw
from workbench.plots.coastlines import shores
from workbench.results.rupture import Segment
from workbench.source.event import Event
from workbench.source.fault import FaultGrid
from workbench.source.tensor import NodalPlane

PROJECTIONS = {
    "plate carrée": ccrs.PlateCarree(),
    "Pacific plate carrée": ccrs.PlateCarree(180),
    "Mercator": ccrs.Mercator(),
    "orthographic": ccrs.Orthographic(175, -20),
    "UTM": ccrs.UTM(60, southern_hemisphere=True),
}


def rupture_at(latitude, longitude, plane):
    """A fault 40 km long that runs from the hypocentre along its strike."""
    line = line_rupture(event=Event(UTCDateTime(2012, 1, 1), latitude, longitude, 10))
    grid = FaultGrid(plane, 4.0, np.arange(2.0, 40, 4), np.arange(-6.0, 8, 4))
    return replace(
        line,
        segments=(Segment.of(grid),),
        offsets_ned_km=grid.offsets_ned_km,
        mechanisms_deg=np.tile([plane.strike, plane.dip, plane.rake], (40, 1)).astype(float),
    )


def drawn(rupture, projection, **options):
    ax = Figure().add_subplot(projection=projection)
    assert draw.slip_map(rupture, ax, **options) is ax
    return ax, {each.get_gid(): each for each in ax.collections}


def corners(parts):
    return np.concatenate([path.vertices for path in parts["slip"].get_paths()])


@pytest.mark.parametrize("name", PROJECTIONS)
def test_cells_lie_where_cartopy_puts_their_latitudes_and_longitudes(name):
    rupture = rupture_at(-17, 179, NodalPlane(30, 40, 90))
    ax, parts = drawn(rupture, PROJECTIONS[name])
    cells = rupture.to_dataframe()
    expected = ax.projection.transform_points(
        ccrs.PlateCarree(), cells.longitude.to_numpy(), cells.latitude.to_numpy()
    )
    for point in expected[:, :2]:
        assert sum(path.contains_point(point) for path in parts["slip"].get_paths()) == 1
    west, east, south, north = ax.get_extent(ccrs.PlateCarree())
    assert 178 < west < 179 < east < 180 and -18 < south < -17 < north < -16


@pytest.mark.parametrize("name", PROJECTIONS)
def test_a_fault_across_the_antimeridian_stays_in_one_piece_among_fijis_islands(name):
    ax, parts = drawn(rupture_at(-16.8, 179.85, NodalPlane(90, 40, 90)), PROJECTIONS[name])
    shares = ax.transLimits.transform(corners(parts))
    assert (shares > 0).all() and (shares < 1).all() and np.ptp(shares[:, 0]) > 0.6
    coast = ax.transLimits.transform(np.concatenate(parts["shores"].get_segments()))
    seen = coast[((coast > 0) & (coast < 1)).all(axis=1)]
    assert seen[:, 0].min() < 0.3 and seen[:, 0].max() > 0.6
    assert "180°" in [each.get_text() for each in ax.get_xticklabels()]


@pytest.mark.parametrize(
    ("plane", "azimuth_deg"),
    [((0, 30, 90), 270), ((0, 60, -90), 90), ((45, 90, 0), 45), ((45, 50, 180), 225)],
)
def test_arrows_show_the_motion_of_the_hanging_wall(plane, azimuth_deg):
    _, parts = drawn(rupture_at(-42, 173, NodalPlane(*plane)), ccrs.Mercator())
    azimuths_deg = np.degrees(np.arctan2(parts["rakes"].U, parts["rakes"].V)) % 360
    assert azimuths_deg == pytest.approx(azimuth_deg, abs=1)


def test_a_vertical_fault_is_laid_flat_and_says_so():
    ax, parts = drawn(rupture_at(0, 10, NodalPlane(0, 90, 0)), ccrs.Mercator())
    assert np.ptp(corners(parts), axis=0) == pytest.approx([16e3, 40e3], rel=0.02)
    assert any("laid flat" in each.get_text() for each in ax.get_legend().get_texts())


def test_the_scale_bar_is_as_long_as_it_says():
    ax, parts = drawn(rupture_at(60, 10, NodalPlane(90, 45, 90)), ccrs.Mercator())
    (label,) = (each.get_text() for each in ax.texts if each.get_text().endswith(" km"))
    (bar,) = (each for each in ax.lines if each.get_transform() is ax.transAxes)
    fault_share = np.ptp(ax.transLimits.transform(corners(parts))[:, 0])
    assert np.ptp(bar.get_xdata()) / fault_share * 40 == pytest.approx(float(label[:-3]), rel=0.02)


@pytest.mark.parametrize(
    ("longitude", "latitude", "is_land"),
    [(172.6, -43.5, True), (174.5, -43, False), (-179.9, -16.8, True), (33, -1, False)],
    ids=["Christchurch", "Pacific", "Taveuni", "Lake Victoria"],
)
def test_land_is_where_an_atlas_has_it(longitude, latitude, is_land):
    found = shores(longitude - 1, longitude + 1, latitude - 1, latitude + 1)
    holding = [
        not each.is_lake
        for each in found
        for area in each.areas
        if Path(area).contains_point((longitude, latitude))
    ]
    assert [False, *holding][-1] == is_land


def test_aftershocks_may_be_a_table_and_slip_on_a_geoaxes_is_a_map():
    rupture = rupture_at(-42, 173, NodalPlane(0, 30, 90))
    table = {"latitude": [-41.9, 10], "longitude": [173.05, 10]}
    ax, _ = drawn(rupture, ccrs.PlateCarree(), seismicity=table)
    (dots,) = (each for each in ax.lines if each.get_label() == "seismicity")
    assert dots.get_xydata() == pytest.approx(np.array([[173.05, -41.9]]))
    mapped = draw.slip(rupture, Figure().add_subplot(projection=ccrs.PlateCarree()))
    assert mapped.get_extent() == ax.get_extent()


def test_without_axes_a_map_is_made_and_plain_axes_are_refused():
    rupture = replace(rupture_at(-42, 173, NodalPlane(0, 30, 90)), reliable=False)
    ax = draw.slip_map(rupture)
    pyplot.close(ax.figure)
    assert {"synthetic", "not reliable"} <= {each.get_text() for each in ax.texts}
    with pytest.raises(InputError, match="GeoAxes"):
        draw.slip_map(rupture, Figure().add_subplot())
