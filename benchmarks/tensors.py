"""Decomposing Global CMT against a loop over Pyrocko, and reading ndk against ObsPy.

``python -m benchmarks.tensors [PYTHON]``, where PYTHON is the interpreter of an environment that
has Pyrocko. Without it that comparison is left out. Nothing is downloaded.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import obspy

from workbench import InputError
from workbench.catalogues.global_cmt import monthly_file
from workbench.catalogues.tensors import Catalogue, global_catalogue, read_catalogue
from workbench.remote.pinned import locate
from workbench.source.decomposition import Array, decompose

PEER = """
import sys, time
import numpy as np
import pyrocko
from pyrocko.moment_tensor import MomentTensor, symmat6

elements, rows = np.load(sys.argv[1]), []
start = time.process_time()
for row in elements:
    tensor = MomentTensor(m=symmat6(*row))
    shares = [part[1] for part in tensor.standard_decomposition()[:3]]
    axes = tensor.t_axis(), tensor.null_axis(), tensor.p_axis()
    rows.append((tensor.eigenvals()[::-1], shares, *axes, *tensor.both_strike_dip_rake()))
print(time.process_time() - start, pyrocko.__version__)
np.save(sys.argv[1], np.array([[np.ravel(part) for part in row] for row in rows]))
"""


def seconds(job: Callable[[], object], repeats: int) -> float:
    """The least processor time of some runs, which other work on the machine disturbs little."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def everything(elements: Array) -> tuple[Array, Array, Array, Array]:
    """What the peer's loop computes."""
    found = decompose(elements)
    return found.eigenvalues_nm, found.shares, found.axes, found.planes_deg


def against_pyrocko(catalogue: Catalogue, python: str | None) -> None:
    """Times, and the largest differences over the whole catalogue."""
    ours_s = seconds(lambda: everything(catalogue.ned_nm), 3)
    print(f"Decomposing {len(catalogue):,} tensors: {ours_s:.3f} s")
    if python is None:
        print("  not compared with Pyrocko: name the Python of an environment that has it")
        return
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "tensors.npy"), catalogue.ned_nm)
        peer = subprocess.run([python, "-c", PEER, path], stdout=subprocess.PIPE, check=True)
        theirs = np.load(path)
    peer_s, version = peer.stdout.decode().split()
    ratio = float(peer_s) / ours_s
    print(f"  Pyrocko {version}: {float(peer_s):.1f} s, {ratio:.0f} times as long (aim: 30)")
    values, shares, axes, planes = everything(catalogue.ned_nm)
    size = np.abs(values).max(axis=1, keepdims=True)
    turns = np.degrees(np.linalg.norm(np.cross(axes, theirs[:, 2:5]), axis=-1))
    one, two = plane_vectors(planes), plane_vectors(theirs[:, 5:])
    apart = [
        np.linalg.norm(np.cross(one, each), axis=-1).max((1, 2)) for each in (two, two[:, ::-1])
    ]
    print(
        f"  largest differences: eigenvalues {np.max(np.abs(values - theirs[:, 0]) / size):.0e}, "
        f"shares {np.abs(shares - theirs[:, 1]).max():.0e}, axes {turns.max():.0e}°, "
        f"planes {np.degrees(np.min(apart, axis=0).max()):.0e}°"
    )


def plane_vectors(planes_deg: Array) -> Array:
    """Normal and slip, which stay put where a vertical plane's strike jumps by 180°."""
    angles = np.radians(np.moveaxis(planes_deg, -1, 0))
    (sin_s, sin_d, sin_r), (cos_s, cos_d, cos_r) = np.sin(angles), np.cos(angles)
    normal = -sin_d * sin_s, sin_d * cos_s, -cos_d
    slip = (
        cos_r * cos_s + cos_d * sin_r * sin_s,
        cos_r * sin_s - cos_d * sin_r * cos_s,
        -sin_r * sin_d,
    )
    return np.stack([np.stack(normal, -1), np.stack(slip, -1)], axis=-2)


def against_obspy() -> None:
    """The first three months of 2012."""
    paths = locate(filter(None, (monthly_file(2012, month) for month in (1, 2, 3))), "Global CMT")
    ours_s = seconds(lambda: read_catalogue(*paths), 3)
    peer_s = seconds(lambda: [obspy.read_events(path, format="NDK") for path in paths], 2)
    ratio = peer_s / ours_s
    print(f"Reading {len(read_catalogue(*paths))} ndk records: {ours_s:.3f} s")
    print(f"  ObsPy {obspy.__version__}: {peer_s:.2f} s, {ratio:.0f} times as long (aim: 10)")
    with tempfile.TemporaryDirectory() as folder:
        lines = [line for path in paths for line in path.read_text().splitlines()]
        lines[3] = lines[3].replace(".", ",", 1)  # in the first tensor
        (irregular := Path(folder, "commas.ndk")).write_text("\n".join(lines))
        ratio = seconds(lambda: read_catalogue(irregular), 3) / ours_s
    print(f"  with a decimal comma, record by record: {ratio:.0f} times as long")


def main() -> None:
    """Both comparisons, if the catalogue is on this machine."""
    try:
        global_catalogue(monthly=True)
    except InputError as error:
        print(f"Left out. {error}")
        return
    against_pyrocko(global_catalogue(), sys.argv[1] if len(sys.argv) > 1 else None)
    against_obspy()


if __name__ == "__main__":
    main()
