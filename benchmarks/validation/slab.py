"""The slab's temperature, against closed forms and McGuire et al. (1997)."""

from support.slab import HOT_SLABS, coarse_and_fine, half_space_error_c, mckenzie_error

from workbench.earth.slab_temperature import MODELS, slab_temperature
from workbench.plots.slab_temperature import gradient_table


def exact() -> None:
    """Closed forms, and a finer grid."""
    for rate_cm_yr in (2, 10):
        print(
            f"McKenzie (1969) at {rate_cm_yr} cm/yr: within {mckenzie_error(10 * rate_cm_yr):.2%}"
        )
    print(f"a heated half-space: within {max(map(half_space_error_c, HOT_SLABS)):.0f} °C")
    for model in MODELS:
        coarse, fine = coarse_and_fine(model)
        print(f"model {model}, cells halved: core {fine.coldest_c - coarse.coldest_c:+.1f} °C")


def gradients() -> None:
    """The paper's models A and B, and two variants."""
    for changes in ({}, {"mantle": "hot"}, {"duration_ma": 30}):
        fields = {model: slab_temperature(model, **changes) for model in MODELS}
        print("", changes or "defaults", gradient_table(fields), sep="\n")


PARTS = exact, gradients
