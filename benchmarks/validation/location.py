"""How often the 95% ellipsoids of relocation and of a rupture's end hold the truth."""

import numpy as np
from support import relocation

from workbench import load_case


def cluster() -> None:
    """Trials of 8 events, with TauP's times, path errors of 1 s, and 15 of 22 paths each."""
    shares = relocation.shares_held(load_case("tonga-1994"), relocation.taup_truth())
    print("cluster vectors {:.1%}, hypocentre to end {:.1%}, hypocentroid {:.1%}".format(*shares))


def end() -> None:
    """The end of a rupture, from 30 durations with errors of 0.3 s."""
    true, random = relocation.END_NED_KM, np.random.default_rng(0)
    ends = relocation.noisy_ends(load_case("tonga-1994"), [(true, 11)], random, 200)
    print(f"{np.mean([each.ellipsoid.holds(true) for each in ends]):.1%} of {len(ends)} trials")


PARTS = cluster, end
