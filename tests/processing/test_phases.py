"""Which phases a station offers, and the flags on them."""

import pytest
from obspy import UTCDateTime

from workbench.earth.spherical import SphericalEarth
from workbench.io.records import Dropped, Station
from workbench.processing.phases import phase_window
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

EARTH = SphericalEarth()
THRUST = NodalPlane(0, 45, 90)


def window(depth_km, distance_deg, phase="P", length_s=10.0, plane=THRUST):
    """At a station due east along the equator."""
    event = Event(UTCDateTime(0), 0, 0, depth_km, tensor=MomentTensor.from_plane(plane, 1e19))
    return phase_window(event, Station("XX", "A", 0, distance_deg), phase, EARTH, length_s)


def test_p_near_the_epicentre_is_the_up_going_ray():
    ray = window(102, 4.6).ray
    assert ray.phase == "p"
    assert ray.takeoff_deg > 90
    assert ray.time_s == pytest.approx(67.27, abs=0.05)
    assert window(600, 4.6, "SH").ray.phase == "s"


def test_a_triplication_is_flagged():
    assert window(102, 13.9).flags["triplicated"].startswith("3 arrivals")


@pytest.mark.parametrize("depth_km", [0, 35, 410])
def test_sources_on_interfaces(depth_km):
    found = window(depth_km, 60)
    assert (found.id, found.component, found.ray.phase, found.flags) == ("XX.A.P", "Z", "P", {})


def test_nodal_rays_are_flagged_phase_by_phase():
    strike_slip = NodalPlane(90, 90, 0)
    assert "nodal" in window(600, 60, "P", plane=strike_slip).flags
    assert not window(600, 60, "SH", plane=strike_slip).flags
    assert "nodal" in window(600, 60, "SH").flags


@pytest.mark.parametrize("distance_deg", [95, 120, 150])
def test_the_core_shadow(distance_deg):
    for phase in ("P", "SH"):
        found = window(600, distance_deg, phase)
        assert isinstance(found, Dropped)
        assert found.reason.startswith("core shadow")
    assert window(600, distance_deg, "pP") is None


def test_a_second_phase_in_the_window_is_flagged():
    plane = NodalPlane(90, 45, 90)
    assert not window(600, 60, "pP", plane=plane).flags
    assert window(600, 60, "pP", 40, plane).flags["interference"].startswith("PP")


def test_overlapping_depth_phases_join_the_direct_wave():
    assert [ray.phase for ray in window(20, 50).rays] == ["P", "pP", "sP"]
    assert window(20, 50, "pP") is None
    assert [ray.phase for ray in window(600, 50).rays] == ["P"]


def test_sp_comes_with_pp_even_from_beyond_the_window():
    rays = window(100, 50, length_s=30).rays
    assert [ray.phase for ray in rays] == ["P", "pP", "sP"]
    assert rays[1].time_s < rays[0].time_s + 30 < rays[2].time_s
