"""What the spectra say of themselves: their mean phase velocity, and which trains do not belong."""

from dataclasses import replace

import numpy as np

from workbench.methods.depth.finiteness import DURATIONS_S, Finiteness, Scans, overall
from workbench.methods.depth.first_step import FirstStep, unexplained
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.spectra import Real, WaveSpectra

_SPEED_SHARES = np.linspace(-0.005, 0.005, 41)
_PATH_SPREAD_DEG = 60.0
_TIMES_MEDIAN, _OF_SIGNAL = 3.5, 0.5
_FEWEST_TO_JUDGE = 8


def with_fitted_speeds(waves: list[WaveSpectra]) -> list[WaveSpectra]:
    """Each period's phase velocity scaled, by up to 0.5%, so that short and long paths agree.

    The source delays every train alike, but a wrong velocity delays the long paths more, and would
    pass for a longer source. Paths of much the same length cannot tell the two apart, and are left.
    """
    sources = [wave.at_source(Settings()) for wave in waves]
    trials, shares = [], []
    for wave, source in zip(waves, sources, strict=True):
        paths_km = np.array([[train.path_km] for train in wave.trains])
        spread = np.std([train.path_deg for train in wave.trains]) >= _PATH_SPREAD_DEG
        changes = _SPEED_SHARES if spread else np.zeros(1)
        cycles = paths_km / wave.speeds_km_s / wave.periods_s
        travel = np.exp(2j * np.pi * cycles * (1 - 1 / (1 + changes[:, None, None])))
        delays = Finiteness("delay", 0.0).trials(source, DURATIONS_S[::3, None], 0)
        trials.append(changes)
        shares.append(unexplained(source, delays * travel))
    best = overall([each.min(axis=1) for each in shares], sources).argmin()
    fitted = [c[each[best].argmin(axis=0)] for c, each in zip(trials, shares, strict=True)]
    return [
        replace(wave, speeds_km_s=wave.speeds_km_s * (1 + change), fitted_speed=change)
        for wave, change in zip(waves, fitted, strict=True)
    ]


def relative_sizes(wave: WaveSpectra) -> Real:
    """Each train's size at the source, over the median."""
    sizes = np.sqrt(np.mean(np.abs(wave.at_source(Settings()).values) ** 2, axis=1))
    return sizes / (np.median(sizes) or 1)


def misfit_flags(wave: WaveSpectra) -> list[dict[str, str]]:
    """Flag, worst first, trains that the others cannot explain at any depth or mechanism."""
    found: dict[str, dict[str, str]] = {train.id: {} for train in wave.trains}
    fewest = max(_FEWEST_TO_JUDGE, 2 * len(wave.trains) // 3)
    while len(wave.trains) > fewest:
        source = wave.at_source(Settings())
        step = FirstStep.of(source, Scans([source], Settings()).of("delay").factors(source))
        typical = np.median(np.abs(source.values), axis=0)
        misfits = np.linalg.norm(step.residuals / typical, axis=1) / np.sqrt(typical.size)
        # Errors grow along the path, so a train is judged among those of its own orbit too.
        orbits = np.array([train.orbit for train in wave.trains])
        usual = np.maximum([np.median(misfits[orbits == n]) for n in orbits], np.median(misfits))
        excess = misfits / np.maximum(_TIMES_MEDIAN * usual, _OF_SIGNAL)
        if excess[worst := int(excess.argmax())] < 1:
            break
        observed, left = source.values[worst], step.residuals[worst]
        flipped = np.linalg.norm(2 * observed - left) < 0.5 * np.linalg.norm(left)
        reason = f"{misfits[worst] / usual[worst]:.1f} times the median"
        hint = "; its polarity may be reversed" if flipped else ""
        found[wave.trains[worst].id]["misfit"] = reason + hint
        wave = wave.only(np.arange(len(misfits)) != worst)
    return list(found.values())
