"""The checks of ``cmt`` and ``depth`` with no catalogue tensor to lean on, and few stations."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
from support.record_subsets import at_stations, withheld

from benchmarks.validation import survey
from workbench.errors import InputError
from workbench.io.records import RecordSet
from workbench.methods.depth import Settings, analyse
from workbench.methods.depth.measurement import spectra_of
from workbench.methods.nondc import CmtSettings, cmt_of
from workbench.methods.nondc.cmt_bands import long_period_records
from workbench.source.tensor import MomentTensor

_Judged = tuple[survey.Findings, bool]
_SHALLOW = "charliegibbs2015", "illapel-2015", "kaikoura2016", "sumatra2004"
_COUNTS, _UNDERRATED = (3, 4, 5, 6, 8, 10, 12, 16), 0.3


def _draws(records: RecordSet) -> Iterator[RecordSet]:
    """Random stations, with a hypocentre and too small a magnitude."""
    random, sites = np.random.default_rng(0), sorted(records.stations, key=lambda site: site.id)
    bare = withheld(records, records.event.tensor.magnitude - _UNDERRATED)
    for count in _COUNTS:
        yield at_stations(bare, [sites[k] for k in random.permutation(len(sites))[:count]])


def _tally(names: tuple[str, ...], judge: Callable[..., _Judged]) -> None:
    for known in (each for each in survey.SETS if each.name in names):
        records, words = long_period_records(known.case()), Counter[str]()
        for drawn in _draws(records):
            try:
                words[survey.outcome(*judge(drawn, known, records.event.tensor))] += 1
            except InputError:
                words["refused"] += 1
        print(f"{known.name}: {', '.join(f'{n} {word}' for word, n in sorted(words.items()))}")


def cmt() -> None:
    """The centroid moment tensor from 3 to 16 stations."""

    def judge(records: RecordSet, known: survey.Known, true: MomentTensor) -> _Judged:
        result = cmt_of(records, CmtSettings())
        best = result.best
        found = survey.of_tensor(best.estimate.tensor, true)
        return found | survey.of_depth(best.centroid.depth_km, known), result.reliable

    _tally((*_SHALLOW, "okhotsk2008"), judge)


def depth() -> None:
    """The depth from 3 to 16 stations."""

    def judge(records: RecordSet, known: survey.Known, true: MomentTensor) -> _Judged:
        result = analyse(spectra_of(records, Settings()))
        found = survey.of_range(result.depth_km, result.depth_range_km, known)
        return found | survey.of_tensor(result.tensor, true), result.reliable

    _tally(_SHALLOW[:3], judge)


PARTS = cmt, depth
