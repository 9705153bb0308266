"""From spectra to a depth, its range and a mechanism."""

import numpy as np

from workbench.errors import InputError
from workbench.methods.depth.finiteness import Scans
from workbench.methods.depth.inversion import DEEPEST_KM, SHALLOWEST_KM, first_steps
from workbench.methods.depth.result import Result
from workbench.methods.depth.second_step import excitation, scan_depths
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.spectra import Spectra
from workbench.progress import step as long_step
from workbench.solve.parallel import one_blas_thread


@long_step("scanning depths")
def analyse(spectra: Spectra, settings: Settings | None = None) -> Result:
    """Find the centroid's depth and tensor from surface-wave spectra.

    The spectra are corrected to the source, and eqs. 4 and 5 of Zhang & Kanamori (1988) are solved
    at every trial depth.

    Parameters
    ----------
    spectra
        From `measure_spectra`.
    settings
        By default the spectra's. They may differ from those in the Earth, the finiteness and the
        inversion.

    Returns
    -------
    Result
        With ``depth_km``, ``depth_range_km``, the ``tensor`` in N m, and ``warnings``.

    Examples
    --------
    ::

        result = depth.analyse(depth.measure_spectra(load_case("colombia-1979")))
        print(result.depth_km, result.depth_range_km, result.warnings)
    """
    settings = settings or spectra.settings
    for key in sorted(Settings.data_settings()):
        if getattr(settings, key) != getattr(spectra.settings, key):
            raise InputError(f"setting {key}: the spectra were measured with another value")
    deepest_km = min(max(DEEPEST_KM, spectra.event.depth_km + 60), 750)
    top_km, bottom_km = settings.depths_km or (SHALLOWEST_KM, deepest_km)
    depths_km = np.arange(top_km, bottom_km + 1e-6)
    with one_blas_thread():
        waves = [wave.at_source(settings) for wave in spectra.waves]
        if settings.distributed:
            from_top = np.union1d(np.arange(SHALLOWEST_KM, top_km), depths_km)
            gammas = tuple(excitation(w, from_top, True)[-len(depths_km) :] for w in waves)
        else:
            gammas = tuple(excitation(wave, depths_km, False) for wave in waves)
        scans = Scans(waves, settings)
        finiteness = scans.of(settings.finiteness)
        steps = first_steps(scans, finiteness)
        return Result(
            spectra=spectra,
            settings=settings,
            scans=scans,
            finiteness=finiteness,
            steps=steps,
            gammas=gammas,
            scan=scan_depths(steps, gammas, depths_km, settings),
        )
