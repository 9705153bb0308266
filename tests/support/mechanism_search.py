"""A map of ``mechanism`` must pass through the result that it starts from."""

import pytest

from workbench.methods.mechanism.problem import MechanismProblem


def check_search_passes_through(case, result):
    """At the result's parameters it has the result's own model, and beside them nearly that."""
    problem = MechanismProblem(case, None, True, None, result)
    model = result.model
    assert set(problem.parameters) <= set(problem.searchable)
    own = {"lowpass_hz": model.waveforms.lowpass_hz, "depth_km": model.waveforms.event.depth_km}
    for point in ({}, problem.defaults, own | {"t_star_scale": 1.0}):
        trial = problem.solve(point)
        assert trial.model is model and trial.misfit == model.misfit
    for key, label in problem.measures.items():
        quantity = result.quantities[key]
        assert (trial.measures[key], label) == (quantity.value, quantity.heading)
    for name in ("smoothing", "rupture_velocity_km_s"):
        beside = problem.solve({name: 1.001 * problem.defaults[name]})
        assert beside.model is not model
        assert beside.misfit == pytest.approx(model.misfit, rel=0.05)
