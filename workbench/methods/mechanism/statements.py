"""This method's findings that are no single number, in words."""

import numpy as np

from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.quantities import INVERTED_MAGNITUDE, INVERTED_MOMENT, MOMENT_RATIO
from workbench.methods.mechanism.waveforms import Band
from workbench.results import glossary
from workbench.results.quantity import Quantities, Statement
from workbench.solve.directions import bearing_deg


def moment_statement(model: Model, quantities: Quantities, to_records: bool) -> Statement:
    """How the records' moment compares with the catalogue's, and to which the slip is scaled."""
    catalogue = glossary.MOMENT.of(model.waveforms.event.moment_nm)
    scaled_to = "the records' moment" if to_records else "the catalogue's moment"
    ratio = quantities[MOMENT_RATIO.key].text
    words = (
        f"The records give a moment of {quantities[INVERTED_MOMENT.key]}, or Mw "
        f"{quantities[INVERTED_MAGNITUDE.key].text}, which is {ratio} times the catalogue's "
        f"{catalogue.text_with_unit}. Slip and stress drop are scaled to {scaled_to}."
    )
    return Statement(
        key="moment",
        label="slip is scaled to",
        answer=scaled_to if to_records else f"{scaled_to}; the records give {ratio} times that",
        sentence=words,
        covers=(INVERTED_MOMENT.key, INVERTED_MAGNITUDE.key),
    )


def change_statement(model: Model, *, sought: bool, claimed: bool) -> Statement:
    """Whether the mechanism changes. That none was found is said only where one was sought."""
    regions = len(model.region_shares)
    if claimed:
        answer = f"{model.turn_deg:.0f}° in {regions} regions"
        words = (
            f"The mechanism turns by {model.turn_deg:.0f}° during the rupture, from "
            f"{model.first_mechanism} to {model.last_mechanism}."
        )
    elif regions > 1:
        answer = "not established"
        words = (
            f"A change of mechanism is not established: {regions} regions fit better than one, "
            "but the model fails a check on its reliability or its centroid."
        )
    elif sought:
        answer = "none found"
        words = (
            "No change of mechanism was found beyond what errors in the records and the Green's "
            "functions could explain."
        )
    else:
        answer = "not sought"
        words = "No change of mechanism was sought."
    return Statement(
        key="turn_deg",
        label="change of mechanism",
        answer=answer,
        sentence=words,
        settled=claimed,
    )


def model_statements(model: Model) -> list[Statement]:
    """The first and last mechanisms, the rupture's end, and a shallow fault's crust and size."""
    end_km = model.end_ned_km
    end = f"{np.linalg.norm(end_km):.0f} km away, toward {bearing_deg(end_km):.0f}°"
    found = [
        Statement("first_mechanism", "first mechanism", str(model.first_mechanism)),
        Statement("last_mechanism", "last mechanism", str(model.last_mechanism)),
        Statement("end_km", "end of the rupture", end),
    ]
    if crust := model.waveforms.crust:
        water = f", under {crust.floor_km:g} km of water" if crust.water else ""
        first, last, lower, upper = model.grid.extent_km
        size = f"{last - first:.3g} km long and {lower - upper:.3g} km wide"
        found.append(Statement("crust", "crust", crust.name + water))
        found.append(Statement("fault", "model fault", size))
    return found


def band_statements(model: Model, band: Band, confined: Model) -> list[Statement]:
    """How much slip lies outside the seismic zone, and how well slip inside it alone fits."""
    return [
        Statement(
            key="outside_band",
            label=f"moment outside the {band.width_km:g} km band",
            answer=f"{model.share_outside(band):.0%}",
        ),
        Statement(
            key="confined",
            label="misfit with slip confined to it",
            answer=f"{confined.misfit:.3f}, against {model.misfit:.3f}",
        ),
    ]
