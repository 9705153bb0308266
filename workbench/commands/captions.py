"""What a report says of each method's tables and figures."""

_PUBLISHED = "This slip model beside the published one, on the same scales."
_SLIP = (
    "The best model: slip on the fault, the moment rate functions and their fits, the rays on the "
    "focal sphere, and the variance against rupture velocity on each plane."
)
_CONFIDENCE = (
    "Riedesel-Jordan diagrams: the P, N and T axes and the tensor's vector λ, with 95% ellipses. "
    "A double couple's λ lies at d, a CLVD's at l or l′, and an isotropic source's at i."
)

TABLES = {
    "egf": (
        "Result",
        "Each measure of the pulses",
        "Checks on the finite fault's plane",
        "The finite fault",
    ),
    "mechanism": ("Result", "Checks"),
    "depth": ("Result", "Under each model of finiteness"),
}
"""Headings in the order of a method's tables, where it has more than one."""

FIGURES = {
    "mrf": {
        "overview.png": _SLIP,
        "smoothing.png": "The L-curve, and the cross-validation of the smoothing over stations.",
        "setting.png": "The stations, and a vertical section through the rupture.",
        "slip_ranges.png": "How well each cell's slip is known, from the draws behind the ranges.",
        "published.png": _PUBLISHED,
    },
    "egf": {
        "overview.png": "The pulses, the correlation over rupture directions, the best regression "
        "and the slip along the rupture.",
        "damping.png": "The window that fits best, deconvolved by each of the solvers.",
        "finite_fault.png": f"The same pulses inverted for a finite fault. {_SLIP}",
    },
    "mechanism": {
        "overview.png": "The best model: slip by mechanism (on a map too, if shallow), the source "
        "time function, misfit against rupture velocity, and each window's fit.",
        "published.png": _PUBLISHED,
    },
    "subevents": {
        "overview.png": "The subevents with their rays and time functions, the place of the "
        "second if there is one, and each window's fit.",
        "bands.png": "Each inversion's tensor, and the 95% intervals of ε.",
        "confidence.png": _CONFIDENCE,
        "long_period.png": "From long-period P and SH: the tensor, its time function, misfit "
        "against depth, and each window's fit.",
    },
    "cmt": {
        "overview.png": "Each band's tensor, and the 95% intervals of ε.",
        "waveforms.png": "Each band's records and their fits, in order of azimuth.",
        "confidence.png": _CONFIDENCE,
        "stations.png": "The tensor that each station gives alone, in order of azimuth.",
    },
    "depth": {
        "overview.png": "Excitation and misfit against depth, the mechanism, and the fit at the "
        "middle period.",
        "trains.png": "The filtered records against distance, with the windows in colour.",
        "spectra.png": "The source spectra against azimuth and their fit, at the shortest, middle "
        "and longest periods.",
        "finiteness.png": "The scans for the source process time and for the fault, how far the "
        "fault's effect stands above the error, and each model's misfit against depth.",
    },
}
for _of_method in FIGURES.values():
    _of_method["map.png"] = (
        "The misfit over the two parameters of --search, with the acceptable region outlined, "
        "beside the model that fits best there."
    )
