"""Ruptures that the method egf should find in plain folders."""

from support.pairs import REGIONAL, Pair

from workbench import load_case
from workbench.methods import egf

KNOWN = {
    "local": Pair(),
    "surface waves": REGIONAL,
    "no noise": Pair(noise=0, azimuth=200),
    "no lead": Pair(span_s=(1.5, 30), distances_km=(15, 22)),
    "two rates": Pair(intervals_s=(0.01, 0.025)),
    "three stations": Pair(stations=3),
    "five times as long as its magnitude suggests": Pair(
        duration_s=4, length_km=5, distances_km=(50, 70), span_s=(-20, 50)
    ),
}


def turn_deg(one, two):
    return abs((one - two + 180) % 360 - 180)


def analysed(folder, pair, **units):
    large, small = (load_case(each, **units) for each in pair.write(folder))
    return egf.analyse(egf.deconvolve(large, egf.Settings(finite_fault=False), egf=small))
