"""Decompositions against printed values, and ε in Global CMT."""

import numpy as np
from support.printed_tensors import JAPAN, LUZON, PRINTED, ndk_differences

from benchmarks.validation.reference import MissingData, data_set
from workbench import InputError
from workbench.catalogues.slab_strain import slab_strain
from workbench.catalogues.tensors import global_catalogue
from workbench.plots.tensor_catalogue import deep_epsilon_table, strain_table
from workbench.source.anisotropy import OLIVINE_GPA, apparent_tensors
from workbench.source.composite import summed
from workbench.source.decomposition import axis_rotations_deg, decompose
from workbench.source.tensor import MomentTensor
from workbench.source.uncertainty import epsilon_error


def paper() -> None:
    """The numbers that Kuge & Kawakatsu (1992) print."""
    moments, epsilons, errors = [], [], []
    for moment, elements, deviations, epsilon, error in PRINTED.values():
        tensor = MomentTensor(elements)
        moments.append(abs(tensor.moment_nm - moment))
        epsilons.append(abs(tensor.epsilon - epsilon))
        if deviations:
            errors.append(abs(epsilon_error(tensor, np.diag(np.square(deviations)) / 1e6) - error))
    print(f"{len(moments)} columns: M0 within {max(moments):.4f}, ε within {max(epsilons):.3f}")
    print(f"eq. 6, {len(errors)} columns: within {max(errors):.3f}")
    table_6 = [MomentTensor(PRINTED[name][1]) for name in ("6 first", "6 second")]
    for name, couples, turned in (("Luzon", LUZON, LUZON), ("Sea of Japan", JAPAN, table_6)):
        turns = ", ".join(f"{turn:.1f}°" for turn in axis_rotations_deg(*turned))
        print(f"{name}: ε {summed(couples).epsilon:+.3f}; T, N and P turn by {turns}")
    olivine = decompose(apparent_tensors(OLIVINE_GPA))
    print(
        f"slip in olivine: |ε| up to {np.abs(olivine.epsilon).max():.2f}, isotropic part up to "
        f"{np.max(np.abs(olivine.isotropic_nm) / olivine.moment_nm):.0%} of M0"
    )


def ndk() -> None:
    """What Global CMT's ndk files of 2012-2013 print."""
    count, shares, same_sense = ndk_differences(sorted(data_set("gcmt-ndk").rglob("*.ndk")))
    print(f"{count:,} records; the sense of slip agrees in all: {same_sense}")
    texts = (f"{name} {share:.0%}" for name, share in shares.items())
    print("largest differences, over what the rounding allows:", ", ".join(texts))


def catalogue() -> None:
    """ε in Global CMT."""
    try:
        world = global_catalogue()
    except InputError as error:
        raise MissingData(str(error)) from None
    print(deep_epsilon_table(world))
    print("\nFrom Mw 5.5", deep_epsilon_table(world.select(magnitude=(5.5, 10))), sep="\n")
    print("\nAt 100 km and deeper, with a slab fitted around each earthquake")
    print(strain_table(slab_strain(world.select(depth_km=(100, 800)))))


PARTS = paper, ndk, catalogue
