"""``workbench rerun``: repeat the run that a ``result.json`` records, and compare the two."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from workbench.cases.case import load_case
from workbench.cases.saved_picks import RunPicks
from workbench.commands.methods import METHODS
from workbench.commands.methods.job import Job
from workbench.commands.run import carry_out
from workbench.errors import InputError
from workbench.io.picks import Pick, Picks
from workbench.io.readers.formats import is_picks
from workbench.io.text import printable, read_text
from workbench.results.summary import RESULT_FORMAT

_CIRCUMSTANCES = (
    "version",
    "versions",
    "data_hashes",
    "files",
    "source",
    "egf",
    "published",
    "notices",
)
_SENTENCES = ("constraints", "detail", "reason", "warnings")  # may be reworded, but not lost
_TOLERANCE = 1e-6
_ZERO_DEG = 1e-4  # an arc cosine turns rounding error into its square root


def rerun(path: Path, source: str | None, out: Path, scheduler: str | None) -> bool:
    """Whether the numbers came out the same. ``source`` is where the data are now, if moved."""
    path = path / "result.json" if path.is_dir() else path
    earlier, job = _read(path, source)
    try:
        picks = _recorded_picks(earlier)
        all_recorded = picks.on_records is not None
        now = carry_out(earlier["method"], job, out, scheduler, picks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    for key in ("data_hashes", "versions"):
        if isinstance(then := earlier.get(key), dict):
            for name in sorted(then.keys() | now[key].keys()):
                if then.get(name) != now[key].get(name):
                    unread = all_recorded and is_picks(Path(name))
                    note = " (the recorded picks were used)" * unread
                    print(f"Changed since then: {printable(name)}{note}")
    changed = [
        key
        for key, value in earlier.items()
        if key not in _CIRCUMSTANCES and not all(_agreements(value, now.get(key), key))
    ]
    verdict = f"differs from {path} in {printable(', '.join(changed))}"
    print(f"The result {verdict if changed else f'is the same as in {path}'}.")
    return not changed


def _read(path: Path, source: str | None) -> tuple[dict[str, Any], Job]:
    text = read_text(path)
    try:
        result = json.loads(text)
        if result["format"] > RESULT_FORMAT:
            raise InputError(f"format {result['format']} needs a newer version of the workbench")
        if result["method"] == "auto":
            raise InputError("sums up several methods; repeat each from its own subfolder")
        if result["method"] not in METHODS:
            raise InputError(f"the method {result['method']!r} is unknown")
        given = result.get("options", result)
        if given is result and "tensor_ned_nm" in result and "plane" not in result:
            given = result | {"magnitude": None}  # that is the solution's, and not one typed
        typed = {key: given[key] for key in ("units", "mechanism", "magnitude", "sensor")}
        for key, names in ("mechanism", "strike dip rake"), ("sensor", "period_s damping"):
            typed[key] = typed[key] and [typed[key][name] for name in names.split()]
        typed |= {"synthetic": True} if given.get("synthetic") else {}
        source, small, settings = (
            source or result["source"],
            result.get("egf"),
            {**result["settings"]},
        )
        if result["method"] == "mrf":
            settings.setdefault("joint", False)  # a result without it had no station terms
        if not isinstance(source, str) or not isinstance(small, str | None):
            raise InputError("source and egf must be text")
        words = [str(word) for word in dict(result.get("map", {})).get("words", ())]
        job, table = Job(source, small, typed, settings, words), settings.get("durations")
        if (
            table
            and not job.is_table
            and table == load_case(source).settings("egf").get("durations")
        ):
            del settings["durations"]  # a manifest's path counts from its own folder
    except KeyError as error:
        raise InputError(f"{path}: is not a result of workbench run: it has no {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is not a result of workbench run: {error}") from None
    return result, job


def _recorded_picks(result: dict[str, Any]) -> RunPicks:
    """What is left as None is read from its file: a result without ``record_picks`` may lack it."""

    def under(key: str) -> Picks | None:
        if key not in result:
            return None
        try:
            return Picks(TypeAdapter(dict[str, Pick]).validate_python(result[key]))
        except ValidationError as error:
            first = error.errors()[0]
            where = " ".join(map(str, (key, *first["loc"])))
            raise InputError(printable(f"{where}: {first['msg']}")) from None

    method, hashes = result["method"], result.get("data_hashes")
    on_records = under("record_picks") or (under("picks") if method == "mrf" else None)
    if isinstance(hashes, dict) and not any(is_picks(Path(name)) for name in hashes):
        on_records = on_records or Picks()  # there was no file then
    return RunPicks(on_records, under("picks") if method == "egf" else None)


def _agreements(then: Any, now: Any, name: str, scale: float = 0.0) -> Iterator[bool]:
    """Keys added since do not count. A vector's elements are judged against its largest."""
    if isinstance(then, dict) and isinstance(now, dict):
        yield bool(then) or not now
        error = then.get("epsilon_error")
        held = isinstance(error, float) and error < _TOLERANCE  # then rounding picks the samples
        for key, value in then.items():
            if not (held and key == "epsilon_sampled_range"):
                yield from _agreements(value, now.get(key), key)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        scale = max((abs(each) for each in then if isinstance(each, float)), default=0.0)
        for pair in zip(then, now, strict=True):
            yield from _agreements(pair[0], pair[1], name, scale)
    elif isinstance(then, float) and isinstance(now, int | float):
        zero = _ZERO_DEG if name.endswith("_deg") else _TOLERANCE if "epsilon" in name else 1e-12
        yield math.isclose(then, now, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE * scale + zero)
    else:
        yield then == now or (name in _SENTENCES and type(then) is type(now) is str)
