"""The numbers that this method reports, with their 90% intervals, and its findings in words."""

from dataclasses import replace

import numpy as np

from workbench.methods.depth.draws import drawn_elements_nm
from workbench.methods.depth.inversion import Inversion, minor_share_of
from workbench.methods.depth.sources import tensor_of
from workbench.results import glossary
from workbench.results.intervals import central, mechanism_statement, tensor_quantities
from workbench.results.quantity import Level, Quantities, Quantity, Statement, Status

EXTENT = Quantity("extent_km", "depth of the source's bottom", "km", decimals=1)
PROCESS_TIME = Quantity(
    "process_time_s", "source process time", "s", decimals=0, published_as="duration_s"
)
MAJOR_MOMENT = Quantity(
    "major_moment_nm", "moment of the major double couple", "N m", published_as="moment_nm"
)
MINOR_PERCENT = Quantity("minor_percent", "size of the minor double couple", "%", decimals=0)
MINOR_SHARE = Quantity(
    "minor_share", "ratio of the minor to the major double couple", decimals=2, level=Level.DETAIL
)
DIRECTIVITY = Quantity(
    "directivity_confidence",
    "confidence that a fault fits better than a point",
    decimals=2,
    level=Level.DETAIL,
)
PAPER_TERMS = (
    Quantity("mxy_nm", "fitted term Mtp", "N m"),
    Quantity("myy_minus_mxx_nm", "fitted term Mpp − Mtt", "N m"),
    Quantity("myy_plus_mxx_nm", "fitted term Mpp + Mtt", "N m"),
    Quantity("myz_nm", "fitted term −Mrp", "N m"),
    Quantity("mxz_nm", "fitted term −Mrt", "N m"),
)
"""The five unknowns of eq. 5. Their keys are in the paper's axes: x north, y west and z up."""

_DIP_SLIP = {"mrt_nm", "mrp_nm", "myz_nm", "mxz_nm"}
_WITHOUT_DIP_SLIP = {
    *("mrr_nm", "mtt_nm", "mpp_nm", "mtp_nm"),
    *("mxy_nm", "myy_minus_mxx_nm", "myy_plus_mxx_nm"),
}
_SAME_DIP_DEG = 1e-3


def quantities_of(
    inversion: Inversion, dip_slip_resolved: bool, depth_resolved: bool
) -> Quantities:
    """The depth, the source and the fit."""
    status = Status.MEASURED if depth_resolved else Status.UNRESOLVED
    low_km, high_km = inversion.depth_interval_km
    of_source = [_with_status(each, inversion, dip_slip_resolved) for each in _of_source(inversion)]
    return Quantities(
        [
            glossary.DEPTH.of(inversion.depth_km, (low_km, high_km), status=status),
            EXTENT.of(inversion.extent_km, (2 * low_km, 2 * high_km), status=status),
            *of_source,
            PROCESS_TIME.of(inversion.scans.process_time_s),
            glossary.VARIANCE_REDUCTION.of(inversion.variance_reduction),
            DIRECTIVITY.of(inversion.scans.directivity_confidence),
        ]
    )


def _of_source(inversion: Inversion) -> list[Quantity]:
    tensor = inversion.tensor
    drawn_nm = drawn_elements_nm(inversion)
    draws = [tensor_of(row) for row in drawn_nm]
    found = []
    for each in tensor_quantities(tensor, draws):
        # The table has the major couple's moment, as the paper does, and both planes in one row.
        folded = each.key == glossary.MOMENT.key or each.key.startswith("auxiliary_")
        found.append(each.at(Level.DETAIL) if folded else each)
    majors_nm = [each.double_couples[0].moment_nm for each in draws]
    low, high = central([minor_share_of(each) for each in draws])
    found += [
        MAJOR_MOMENT.of(tensor.double_couples[0].moment_nm, central(majors_nm)),
        MINOR_PERCENT.of(100 * inversion.minor_share, (100 * low, 100 * high)),
        MINOR_SHARE.of(inversion.minor_share, (low, high)),
    ]
    # A term near zero is known no better than the others.
    decimals = 2 - int(np.floor(np.log10(tensor.moment_nm)))
    for term, value, column in zip(PAPER_TERMS, inversion.elements_nm, drawn_nm.T, strict=True):
        found.append(replace(term, decimals=decimals).of(value, central(column)))
    return found


def _with_status(quantity: Quantity, inversion: Inversion, dip_slip_resolved: bool) -> Quantity:
    """Whatever depends on Mrt and Mrp is resolved only if they are."""
    if _is_held(quantity, inversion):
        return replace(quantity, status=Status.ASSUMED, low=np.nan, high=np.nan)
    if dip_slip_resolved or quantity.key in _WITHOUT_DIP_SLIP:
        return quantity
    if inversion.settings.source == "constrained-tensor":  # the draws hold them at zero too
        return replace(quantity, status=Status.UNRESOLVED, low=np.nan, high=np.nan)
    return replace(quantity, status=Status.UNRESOLVED)


def _is_held(quantity: Quantity, inversion: Inversion) -> bool:
    settings = inversion.settings
    if settings.source == "constrained-tensor":
        return quantity.key in _DIP_SLIP
    if quantity.key in (MINOR_PERCENT.key, MINOR_SHARE.key):
        return settings.source == "double-couple" or settings.dip_deg is not None
    if settings.dip_deg is not None and quantity.key in ("dip", "auxiliary_dip"):
        return abs(quantity.value - settings.dip_deg) < _SAME_DIP_DEG
    return False


def statements_of(inversion: Inversion, dip_slip_resolved: bool) -> tuple[Statement, ...]:
    """The mechanism and whether it is resolved, the finiteness, and the depths to compare with."""
    low_km, high_km = inversion.depth_range_km
    centroid = inversion.spectra.event.centroid
    return (
        mechanism_statement(inversion.tensor, settled=dip_slip_resolved),
        _dip_slip_statement(inversion, dip_slip_resolved),
        Statement("finiteness", "source model", inversion.finiteness.description),
        Statement(
            key="depth_range_km",
            label=f"depths that the t test allows at {100 * inversion.settings.confidence:g}% (km)",
            answer=f"{low_km:g} to {high_km:g}",
        ),
        Statement(
            key="cmt_depth_km",
            label="catalogue's centroid depth (km)",
            answer=f"{centroid[2]:.0f}" if centroid else "not given with the event",
        ),
    )


def _dip_slip_statement(inversion: Inversion, resolved: bool) -> Statement:
    settings = inversion.settings
    label = "dip-slip terms Mrt and Mrp"
    if resolved:
        return Statement("dip_slip", label, "resolved")
    answer = "not resolved"
    words = (
        "The dip-slip terms Mrt and Mrp are not resolved, and so neither are the nodal planes "
        "and Mw."
    )
    if settings.source == "constrained-tensor":
        answer = "held at zero"
        words = (
            "The dip-slip terms Mrt and Mrp were held at zero, so the nodal planes are not "
            "measured and Mw is a lower bound."
        )
    elif settings.dip_deg is not None:
        words = (
            f"The dip was held at {settings.dip_deg:g}°. The data do not resolve the dip-slip "
            "terms Mrt and Mrp, so the nodal planes and Mw rest on that dip."
        )
    covers = (glossary.MAGNITUDE.key,)
    return Statement("dip_slip", label, answer, words, settled=False, covers=covers)
