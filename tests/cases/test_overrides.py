from dataclasses import replace

import pytest

from workbench.cases.case import load_case
from workbench.cases.overrides import Overrides
from workbench.source.tensor import NodalPlane


@pytest.mark.parametrize("typed", ["30/60,5/-45", "30, 60.5, -45", "30 60.5 −45", (30, 60.5, -45)])
def test_a_mechanism_however_it_is_typed(typed):
    assert Overrides.typed(mechanism=typed).mechanism == NodalPlane(30, 60.5, -45)


def test_a_mechanism_keeps_the_moment_and_a_magnitude_keeps_the_mechanism():
    own = load_case("izu-2012").event
    turned = load_case("izu-2012", mechanism="30/60/45").event
    assert turned.tensor.moment_nm == pytest.approx(own.tensor.moment_nm)
    assert turned.planes[0] == NodalPlane(30, 60, 45)
    scaled = load_case("izu-2012", magnitude=7).event
    assert scaled.tensor.magnitude == pytest.approx(7) and scaled.planes == own.planes


def test_a_headers_magnitude_counts_as_mw_with_a_notice():
    bare = replace(load_case("izu-2012").event, tensor=None, planes=None, magnitude=6.8)
    typed = Overrides.typed(mechanism="30/60/45")
    assert typed.apply(bare).tensor.magnitude == pytest.approx(6.8)
    assert "taken as Mw" in typed.notices(bare)[0]
    assert typed.apply(replace(bare, magnitude=None)).tensor is None


def test_the_egf_keeps_its_own_source():
    typed = load_case("sanjacinto-2013", mechanism="1/2/3", magnitude=6)
    assert typed.egf.event == load_case("sanjacinto-2013").egf.event
