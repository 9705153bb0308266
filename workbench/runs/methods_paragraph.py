"""A paragraph for a paper's methods section, made from what a run really did."""

from collections import Counter

from workbench.declarations.method import Method
from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.results.fits import Fits
from workbench.results.result import Result
from workbench.results.wording import counted, figures, listed

_REGIONAL_DEG = 5.0


def methods_paragraph(method: Method, result: Result) -> str:
    """What was done, to which data, and with which settings."""
    said = [method.description]
    if result.waveform_fits:
        said += _data_sentences(result.waveform_fits)
    if earth_model := result.summary.get("earth_model"):
        said.append(f"The Earth model is {earth_model}.")
    defaults = method.settings().model_dump(mode="json")
    changed = [
        f"{name} = {_value(value)}"
        for name, value in result.summary["settings"].items()
        if value != defaults.get(name)
    ]
    if changed:
        said.append(f"The settings that were given or derived are {listed(changed)}.")
    version = result.summary["version"] or ""
    software = f"source-workbench {version}".strip()
    said.append(f"All other settings are the defaults of {software}. Ranges are 90% intervals.")
    return " ".join(filter(None, said))


def _data_sentences(fits: Fits) -> list[str]:
    phases = Counter(each.phase for each in fits.windows).most_common()
    by_phase = listed([f"{count} {phase}" for phase, count in phases])
    distances = [each.path_from(fits.origin.event).distance_deg for each in fits.stations]
    span = f"{min(distances):.0f}° to {max(distances):.0f}°"
    if max(distances) < _REGIONAL_DEG:
        near_km, far_km = (
            figures(KM_PER_DEGREE * each, 2) for each in (min(distances), max(distances))
        )
        span = f"{near_km} to {far_km} km"
    said = [
        f"The data are {counted(len(fits.windows), f'{fits.origin.data} window')} ({by_phase}) "
        f"from {counted(len(fits.stations), 'station')}, at distances of {span}."
    ]
    low_hz, high_hz = fits.band_hz
    if low_hz:
        said.append(f"They are band-passed from {figures(low_hz)} to {figures(high_hz)} Hz.")
    elif high_hz:
        said.append(f"They are low-passed at {figures(high_hz)} Hz.")
    return said


def _value(value: object) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_value, value))})"
    return f"{value:g}" if isinstance(value, float) else str(value)
