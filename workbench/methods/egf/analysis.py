"""From relative source time functions to a rupture's direction and slip."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from workbench.cases.saved_picks import lag_picks_path, read_picks
from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped
from workbench.methods.egf.directivity import Directivity, Reading, check_enough, regress
from workbench.methods.egf.functions import RelativeFunctions
from workbench.methods.egf.measures import QUANTITIES, Measured, measured_with, reading_of
from workbench.methods.egf.result import Result
from workbench.methods.egf.settings import Settings
from workbench.processing.windows import pick_notices, too_few
from workbench.solve.parallel import one_blas_thread


def picks_file(functions: RelativeFunctions) -> Path:
    """Where picks on these functions are kept."""
    return lag_picks_path(functions.case, functions.synthetic)


def saved_lag_picks(functions: RelativeFunctions) -> Picks:
    """The picks that are saved for these functions, unless their settings turn picks off."""
    return read_picks(picks_file(functions), None) if functions.settings.picks else Picks()


def analyse(
    functions: RelativeFunctions, settings: Settings | None = None, picks: Picks | None = None
) -> Result:
    """Find a rupture's direction, length and duration from its relative source time functions.

    Each function's onset, peak and end are picked, and regressed on the rays' directions.

    Parameters
    ----------
    functions
        From `deconvolve`.
    settings
        By default those of the deconvolution. Those on windows and the low-pass have had their
        effect already.
    picks
        By default those saved with the case.

    Returns
    -------
    Result
        Its ``best`` fit has the direction in degrees, the length in km and the duration in s. Its
        ``finite_fault`` is the slip on a plane, which is fitted when it is first needed.

    Examples
    --------
    ::

        result = egf.analyse(egf.deconvolve(load_case("neftegorsk-1995")))
        print(result.best.length_km, result.warnings)
    """
    settings = Settings.for_data(settings, functions.settings, {"lowpass_hz": functions.lowpass_hz})
    if settings != functions.settings:
        functions = functions.solved(settings)
    if picks is None:
        picks = saved_lag_picks(functions)
    measured = _measured(functions, picks)
    readings = [reading_of(functions, each) for each in measured if not each.reason]
    dropped = _dropped(functions, measured)
    event = functions.case.event
    try:
        fits = regress_all(readings, functions.medium, settings)
    except InputError as error:
        raise InputError(too_few(f"{functions.case.name}: {error}", dropped)) from None
    applied = {name for trace in functions.traces for name in picks.names(trace.id)}
    return Result(
        name=event.name or functions.case.name,
        settings=settings,
        event=event,
        planes=event.planes or (),
        synthetic=functions.synthetic,
        fits=fits,
        dropped=dropped,
        functions=functions,
        measured=measured,
        picks=picks,
        notices=(*functions.notices, *pick_notices(picks, applied)),
    )


def check_usable(functions: RelativeFunctions) -> None:
    """Raise InputError if too few of the functions have a clear pulse for a regression."""
    measured = _measured(functions, saved_lag_picks(functions))
    try:
        check_enough([reading_of(functions, each) for each in measured if not each.reason])
    except InputError as error:
        dropped = _dropped(functions, measured)
        raise InputError(too_few(f"{functions.case.name}: {error}", dropped)) from None


def _measured(functions: RelativeFunctions, picks: Picks) -> tuple[Measured, ...]:
    with one_blas_thread():
        return tuple(measured_with(functions, trace, picks) for trace in functions.traces)


def _dropped(functions: RelativeFunctions, measured: Sequence[Measured]) -> tuple[Dropped, ...]:
    return (*functions.dropped, *(each.dropped for each in measured if each.dropped))


def regress_all(
    readings: Sequence[Reading], medium: Medium, settings: Settings
) -> dict[str, Directivity]:
    """The durations' regression, and that of each other measure that has a positive intercept."""
    durations = regress(readings, "duration_s", medium, settings.resamples, settings.seed)
    fits = {"duration_s": durations}
    for quantity in list(QUANTITIES)[1:]:
        if all(getattr(reading, quantity) is not None for reading in readings):
            with suppress(InputError):
                fits[quantity] = regress(
                    readings, quantity, medium, settings.resamples, settings.seed, durations
                )
    return fits
