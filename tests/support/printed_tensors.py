"""Tensors as Kuge & Kawakatsu (1992) and Global CMT's ndk files print them."""

import numpy as np
from scipy.spatial.transform import Rotation

from workbench.catalogues.tensors import read_catalogue
from workbench.source.tensor import MomentTensor, NodalPlane

# M0, the elements, their errors, ε and its error. Table 4's Mxy of subevent 1 is misprinted as
# negative; Table 3's "CMT body" and "GDSN LP" do not give their own M0 and ε.
PRINTED = {
    "3 surface": (
        2.539,
        (2.564, -1.042, -1.523, 0.690, -0.905, 0.650),
        (73, 67, 44, 52, 37, 29),
        0.21,
        0.02,
    ),
    "3 BB": (1.892, (1.844, -0.622, -1.222, 0.278, -0.780, 0.565), None, 0.14, None),
    "4 first": (
        1.280,
        (1.057, -0.641, -0.416, 0.327, -0.655, 0.507),
        (55, 56, 27, 72, 24, 28),
        0.05,
        0.03,
    ),
    "4 second": (
        0.868,
        (0.844, -0.024, -0.820, -0.054, -0.242, -0.005),
        (79, 75, 46, 108, 38, 39),
        0.03,
        0.08,
    ),
    "5 surface": (
        1.720,
        (0.619, -1.418, 0.800, 0.847, 0.276, 0.886),
        (31, 47, 23, 35, 14, 29),
        -0.22,
        0.02,
    ),
    "5 body": (
        1.372,
        (0.459, -1.029, 0.569, 0.618, 0.209, 0.853),
        (28, 44, 23, 33, 27, 38),
        -0.20,
        0.03,
    ),
    "5 LP": (
        1.773,
        (0.693, -1.465, 0.772, 0.976, 0.221, 0.855),
        (58, 60, 59, 62, 32, 36),
        -0.25,
        0.03,
    ),
    "5 BB DC": (1.991, (0.439, -1.426, 0.987, 0.919, 0.626, 1.062), None, -0.02, None),
    "5 BB M": (1.942, (0.592, -1.438, 0.846, 0.970, 0.386, 1.091), None, -0.15, None),
    "6 first": (
        0.672,
        (0.250, -0.507, 0.257, 0.364, 0.185, 0.308),
        (39, 31, 14, 21, 8, 15),
        -0.10,
        0.02,
    ),
    "6 second": (
        1.282,
        (0.342, -0.930, 0.589, 0.606, 0.201, 0.783),
        (45, 40, 22, 34, 12, 20),
        -0.17,
        0.03,
    ),
}


def couple(strike, dip, rake, moment=1.0):
    return MomentTensor.from_plane(NodalPlane(strike, dip, rake), moment)


LUZON = couple(62.4, 76.8, -135.9, 1.23), couple(84.9, 51.5, -91.4, 0.86)
JAPAN = couple(60.7, 54.3, 159.6, 0.66), couple(53.1, 39.0, 144.6, 1.35)


def ndk_differences(files):
    """The count, the largest differences over what rounding allows, and whether slips agree."""
    lines = [line for path in files for line in path.read_text().splitlines()]
    printed = np.array([line[3:].split() for line in lines[4::5]], float)
    unit_nm = np.array([10.0 ** (int(line[:2]) - 7) for line in lines[3::5]])
    found = read_catalogue(*files).decomposition
    # Six elements rounded by 0.0005 move an eigenvalue by 0.0015 at most; it is rounded too.
    values = found.eigenvalues_nm / unit_nm[:, None]
    shares = {"eigenvalues": np.abs(values - printed[:, 0:9:3]).max() / 0.002}
    shares["moment"] = np.abs(found.moment_nm / unit_nm - printed[:, 9]).max() / 0.002
    # They turn an axis by 0.0015 over the gap to the next eigenvalue; two angles are rounded.
    upper, lower = (values[:, :2] - values[:, 1:]).T
    slack = np.degrees(0.0015 / np.column_stack([upper, np.minimum(upper, lower), lower]))
    plunge, azimuth = np.radians(printed[:, 1:9:3]), np.radians(printed[:, 2:9:3])
    level = np.cos(plunge)
    axes = np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(plunge)], axis=-1)
    shares["axes"] = (apart_deg(axes, found.axes) / (0.71 + slack)).max()
    ours, theirs = normal_and_slip(found.planes_deg), normal_and_slip(printed[:, 10:])
    worst = [apart_deg(ours, each).max(axis=(1, 2)) for each in (theirs, theirs[:, ::-1])]
    shares["planes"] = (np.min(worst, axis=0) / (1.12 + slack[:, 1])).max()
    couples = [np.einsum("npi,npj->nij", v[:, :, 0], v[:, :, 1]) for v in (ours, theirs)]
    return len(printed), shares, (np.sum(couples[0] * couples[1], axis=(1, 2)) > 1.9).all()


def normal_and_slip(planes_deg):
    strike, dip, rake = planes_deg.reshape(-1, 3).T
    turns = Rotation.from_euler("ZXZ", np.column_stack([strike, dip, -rake]), degrees=True)
    return np.stack([turns.apply((0, 0, -1)), turns.apply((1, 0, 0))], 1).reshape(-1, 2, 2, 3)


def apart_deg(one, two):
    return np.degrees(np.arccos(np.abs((one * two).sum(axis=-1)).clip(0, 1)))
