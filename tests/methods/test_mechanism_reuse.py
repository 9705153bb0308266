"""A search that keeps its last system finds what one that builds each anew does."""

import numpy as np
import pytest

from workbench import load_case
from workbench.methods import mechanism
from workbench.methods.mechanism.inversion import WaveformSystem
from workbench.methods.mechanism.search import Search
from workbench.solve.parallel import one_blas_thread


@pytest.mark.parametrize("curved", [False, True])
def test_a_kept_system_changes_no_number(curved, monkeypatch):
    settings = mechanism.Settings(
        plane=2,
        speed_count=2,
        max_regions=2,
        cell_km=9,
        smoothing=0.05,
        duration_s=12,
        curved=curved,
    )
    waveforms = mechanism.cut_waveforms(load_case("tonga-1994"), settings, replica=True)

    def found():
        with one_blas_thread():
            search = Search(waveforms, settings, None)
            search.run(lambda stage: None)
            return search.rival(search.model)

    kept = found()
    monkeypatch.setattr(Search, "_system", lambda _, new, at: WaveformSystem(new, settings, at))
    monkeypatch.setattr(
        WaveformSystem, "recalibrated", lambda old, new: WaveformSystem(new, settings, old.fault)
    )
    plain = found()
    assert kept.fault.regions.cuts
    assert np.ptp(kept.waveforms.gains) > 0.1
    np.testing.assert_allclose(kept.weights, plain.weights, atol=1e-4 * plain.weights.max())
    assert kept.misfit == pytest.approx(plain.misfit, rel=1e-4)
