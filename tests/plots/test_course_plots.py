"""The opening page's pictures, and the table of several methods."""

import numpy as np
import pytest

from workbench import InputError, load_case
from workbench.methods import location, mrf
from workbench.methods.mrf.experiments import Experiment
from workbench.plots import mrf_figures, primer
from workbench.plots.comparison import results_table
from workbench.source.tensor import NodalPlane


def test_pulses_keep_their_area_and_shorten_ahead_of_the_rupture():
    for ax, wave_km_s in zip(primer.directivity(4.0).axes, (10, 5.5), strict=True):
        for line, cosine in zip(ax.lines, (1, 0, -1), strict=True):
            times, rate = line.get_data()
            assert rate.sum() * (times[1] - times[0]) == pytest.approx(1, abs=0.01)
            assert np.ptp(times[rate > 0]) == pytest.approx(11.5 - 40 * cosine / wave_km_s, abs=0.1)
    with pytest.raises(InputError):
        primer.directivity(0)


def test_a_left_lateral_fault_pushes_45_degrees_clockwise_of_its_strike():
    p, sh = (ax.patches[0].get_xy()[:181, 1] for ax in primer.radiation(NodalPlane(30, 90, 0)).axes)
    assert (p.argmax(), sh.argmax()) == (75, 30)


def test_the_table_puts_a_replicas_truth_first_and_leaves_out_a_case_with_no_results():
    case = load_case("tonga-1994")
    end = location.end_of_rupture(case, location.pick_durations(case, replica=True))
    truth, found = results_table({case: [end], load_case("illapel-2015"): []}).rows
    assert truth[1:4] == ("synthetic", "the true source", "25/66/-120 → 355/85/-125")
    assert found[1:4] == ("synthetic", "directivity", "")
    with pytest.raises(InputError, match="no place"):
        results_table({case: [case]})


def test_a_recovery_shows_the_input_beside_the_best_model_on_the_true_plane():
    experiment = Experiment.paper("1b")
    quick = mrf.Settings(resamples=0, speed_count=3, smoothing=0.05, rise_time_s=1, cell_km=6)
    result = mrf.analyse(experiment.moment_rate_functions(), quick)
    true, found, curves = mrf_figures.recovery(result, experiment.subevents()).axes
    model = result.search.on_plane(1).best
    assert np.allclose(found.images[0].get_array(), model.slip_m / model.peak_slip_m)
    assert true.get_xlim() == found.get_xlim()
    assert [len(line.get_xdata()) for line in curves.lines[:2]] == [3, 3]
