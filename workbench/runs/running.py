"""`workbench.run`: any method on any source."""

from typing import Any

from workbench.methods.registry import method_named
from workbench.results.result import Result
from workbench.runs.auto import run_all
from workbench.runs.combined import AUTO
from workbench.runs.job import Job, Source, solve


def run(
    method: str,
    source: Source,
    *,
    egf: Source | None = None,
    replica: bool = False,
    **settings: Any,
) -> Result:
    """Run a method on an earthquake. The result is the one that ``workbench run`` writes.

    Parameters
    ----------
    method
        "mrf" or "mechanism" for slip on a fault, "egf" for directivity from a small event, "cmt"
        or "subevents" for moment tensors, "depth" for the centroid depth, or "auto" for every
        method that the records suit.
    source
        A `Case`, the name of a shipped case, a manifest or a folder of waveforms. ``egf`` also
        takes a table of durations.
    egf
        A small event to deconvolve by, for "mrf" and "egf". By default the case's own.
    replica
        Take the case's synthetic replica even if its records are on this machine. A case whose
        records are still to be fetched gives its replica in any event.
    **settings
        The method's settings, which rule over the manifest's. For "auto", a setting goes to every
        method that has it, ``**{"mrf.phases": "P"}`` to one, and ``methods`` limits which are run.

    Returns
    -------
    Result
        Its ``to_dataframe("quantities")`` and ``to_dataframe("checks")`` have the same columns for
        every method. That of "auto" holds the others in ``results``.

    Raises
    ------
    InputError
        If a name or a setting is wrong, or the case has no data that the method can use.

    Examples
    --------
    ::

        result = workbench.run("mrf", "japan-sea-1994", smoothing=0.05)
        print(result.quantities["rupture_velocity_km_s"], result.reliable)
    """
    job = Job(source, egf, changes=settings, replica=replica)
    if method == AUTO:
        return run_all(job)
    return solve(method_named(method), job)
