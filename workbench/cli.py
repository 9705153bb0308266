"""The ``workbench`` command. Each subcommand imports what it needs, so that help is instant."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from workbench.errors import InputError

_SOURCE = "a case's name, a manifest, or a folder, zip or tar of waveforms, metadata and an event"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


class _Help(argparse.Action):
    """A command's help, and after it the settings of the method that was named before it."""

    def __call__(self, parser: argparse.ArgumentParser, typed: argparse.Namespace, *_: Any) -> None:
        from workbench.cases.settings_help import terminal_help
        from workbench.methods.registry import all_methods, method_named

        parser.print_help()
        if typed.method not in (None, "auto"):
            method = method_named(typed.method)
            print(f"\n{method.title}. Its settings, for --set, with their defaults:")
            print(terminal_help(method.settings))
        else:
            print("\nmethods:")
            for method in all_methods():
                print(f"  {method.name:<11}{method.title}")
            print(f"\n{parser.prog} METHOD --help lists a method's settings.")
        parser.exit()


def _add_mechanism(command: argparse.ArgumentParser) -> None:
    command.add_argument("--mechanism", metavar="STRIKE/DIP/RAKE", help="replaces the event's own")
    command.add_argument("--magnitude", metavar="MW", help="replaces the event's own")


def _add_service(command: argparse.ArgumentParser, flag: str, purpose: str) -> None:
    words = f"{purpose}: ObsPy's name for it, or its address; may be repeated"
    command.add_argument(flag, action="append", default=[], metavar="CENTRE", help=words)


def _add_new(new: argparse.ArgumentParser) -> None:
    new.add_argument(
        "event",
        help="a Global CMT name; a CMTSOLUTION, ndk or QuakeML file; a UTC time or day, such as "
        "1994-06-09T00:33; or an event service's id",
    )
    new.add_argument("--latitude", type=float, help="with a time: where to look")
    new.add_argument("--longitude", type=float)
    new.add_argument("--depth", type=float, metavar="KM", help="take the time and place as typed")
    _add_mechanism(new)
    new.add_argument("--title")
    new.add_argument(
        "--band",
        action="append",
        default=[],
        choices=["body", "long-period"],
        help="the records to ask for (body); may be repeated",
    )
    _add_service(new, "--service", "an FDSN data centre for the records")
    _add_service(new, "--event-service", "an FDSN data centre for events beyond Global CMT")
    new.add_argument("--out", type=Path, help="a .toml file, or a folder for manifest.toml")


def _add_method(command: argparse.ArgumentParser, words: str) -> None:
    command.add_argument(
        "-h",
        "--help",
        action=_Help,
        nargs=0,
        default=argparse.SUPPRESS,
        help="show this help, and exit",
    )
    command.add_argument("method", help=words)
    command.add_argument(
        "--units",
        help="the records are already ground motion: displacement, velocity or acceleration in "
        "SI, or a unit such as nm, um/s or cm/s2; counts says that they are not",
    )
    _add_mechanism(command)
    command.add_argument(
        "--sensor",
        metavar="PERIOD[,DAMPING]",
        help="a nominal sensor (period in s), for records that were only divided by the gain",
    )
    command.add_argument(
        "--passband",
        metavar="LOW,HIGH",
        help="the records were filtered to this band in Hz; add ,POLES,PASSES if you know them",
    )
    command.add_argument(
        "--synthetic",
        action="store_true",
        help="the records were computed, which every figure and result then says",
    )
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting, as in --set phases=P,SH; may be repeated",
    )


def _add_output(command: argparse.ArgumentParser) -> None:
    command.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    command.add_argument("--out", required=True, type=Path, metavar="FOLDER")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="workbench", description="Earthquake source seismology.")
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser(
        "lab",
        help="open the lessons in JupyterLab",
        epilog="Other options, such as --no-browser or --port=8899, go to JupyterLab.",
    )
    lab.add_argument("folder", nargs="?", type=Path, help="copy the lessons here, keeping edits")
    commands.add_parser("list", help="show the cases, and whether their records are here")
    _add_new(commands.add_parser("new", help="write a manifest for an earthquake"))

    fetch = commands.add_parser("fetch", help="get a case's records")
    fetch.add_argument("case", help="a case's name, or a manifest")
    _add_service(fetch, "--service", "an FDSN data centre to ask in place of the manifest's")
    fetch.add_argument(
        "--refresh",
        action="store_true",
        help="take what the archives hold now, not what the lock file records",
    )

    run = commands.add_parser(
        "run", add_help=False, help="run a method, and write figures and result.json"
    )
    _add_method(run, "one of the methods below, or auto for all that suit the data, in one report")
    run.add_argument("source", help=_SOURCE)
    run.add_argument("--egf", metavar="SOURCE", help="a small event to deconvolve by")
    run.add_argument(
        "--search",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH:COUNT[:log]",
        help="also map the misfit: give this for two parameters, and NAME=VALUE to hold others",
    )
    _add_output(run)

    rerun = commands.add_parser("rerun", help="repeat a run from its result.json, and compare")
    rerun.add_argument("result", type=Path, help="a result.json, or its folder")
    rerun.add_argument("--source", help="where the data are now, if they have moved")
    _add_output(rerun)

    batch = commands.add_parser(
        "batch", add_help=False, help="run a method on many events, into one table"
    )
    _add_method(batch, "one of the methods below")
    batch.add_argument("sources", nargs="+", metavar="source", help=_SOURCE)
    batch.add_argument("--workers", type=int, metavar="N", help="local processes (one a core)")
    _add_output(batch)
    return parser


def _run(options: argparse.Namespace, typed: dict[str, Any]) -> bool:
    from workbench.commands.run import parse_changes, run_method
    from workbench.methods.registry import method_named
    from workbench.runs.job import Job

    job = Job(options.source, options.egf, typed, parse_changes(options.set))
    if options.method == "auto":
        from workbench.commands.auto import run_auto

        if options.search:
            raise InputError("--search: maps one method's misfit, so name it in place of auto")
        return run_auto(job, options.out, options.scheduler)
    method = method_named(options.method)
    run_method(method, job, options.out, scheduler=options.scheduler, search=options.search)
    return True


def _dispatch(arguments: Sequence[str] | None) -> bool:
    """False if a batch had failures, a repeated run came out otherwise, or auto found nothing."""
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    typed = {key: vars(options).get(key) for key in ("units", "mechanism", "magnitude", "sensor")}
    typed |= {"synthetic": True} if vars(options).get("synthetic") else {}
    if vars(options).get("passband") is not None:
        typed["passband"] = options.passband
    if options.command == "lab":
        from workbench.commands.lab import open_lab

        open_lab(options.folder, others)
    elif others:
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    elif options.command == "run":
        return _run(options, typed)
    elif options.command == "rerun":
        from workbench.commands.rerun import rerun

        return rerun(options.result, options.source, options.out, options.scheduler)
    elif options.command == "batch":
        from workbench.commands.batch import batch

        where = {"workers": options.workers, "scheduler": options.scheduler}
        return batch(options.method, options.sources, typed, options.set, options.out, **where)
    elif options.command == "new":
        from workbench.commands.new import Options, new_manifest

        new_manifest(Options(**{k: v for k, v in vars(options).items() if k != "command"}))
    elif options.command == "fetch":
        from workbench.commands.cases import fetch

        fetch(options.case, options.service, options.refresh)
    else:
        from workbench.commands.cases import show_cases

        show_cases()
    return True


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gives status 2, and one line that names the file and the cause."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console may lack ° or ²
    succeeded = True
    try:
        succeeded = _dispatch(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; the files are written before anything is printed
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        print(f"workbench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if succeeded else 1
