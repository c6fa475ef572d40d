"""The command line. Each command imports what it needs, so that ``--help`` answers at once."""

import argparse
import codecs
import gc
import io
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from tqdm import tqdm

from .engine.errors import InputError, SettingError, with_way_to_answer
from .engine.version import VERSION
from .progress import progress_bar

if TYPE_CHECKING:
    from .engine.compute.workspace import Workspace

DONE, REFUSED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130
_IN_ASCII = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("µμ", "u"),
    **{"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "·": ".", "²": "^2"},
    **{"α": "alpha", "Δ": "Delta ", "ζ": "zeta", "λ": "lambda", "ρ": "rho", "τ": "tau"},
}


def main(argv: Sequence[str] | None = None) -> int:
    _survive_narrow_output()
    if argv is None:
        gc.set_threshold(50_000)  # imports make many objects, and no garbage
    parser = _parser()
    args = parser.parse_args(argv)
    try:
        status: int = args.run(args)
    except SettingError as error:
        _say(str(error))
        return WRONG_USAGE
    except InputError as error:
        _say(with_way_to_answer(error))
        return REFUSED
    except KeyboardInterrupt:
        _say("Stopped. What was computed is kept: the same command goes on from there.")
        if argv is None:  # a process of our own, which must not wait for a thread's long step
            sys.stdout.flush()
            os._exit(INTERRUPTED)
        return INTERRUPTED
    except BrokenPipeError:  # whoever read the output has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return REFUSED
    if argv is None:
        gc.freeze()  # or Python sifts all of numba's objects on its way out
    return status


def _survive_narrow_output() -> None:
    """Redirected output is cp1252 on Windows and ASCII in the C locale: neither has a minus."""
    codecs.register_error("fractaleeg", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fractaleeg")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    # Such a sign as ≠ must not lose its stroke.
    plain = plain if letter.isalnum() or letter.isspace() or letter == "…" else ""
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return _IN_ASCII.get(letter) or plain or escaped, error.start + 1


def _parser() -> argparse.ArgumentParser:
    # Options stand before or after the command, so a command's own copy must set no default.
    def group() -> argparse.ArgumentParser:
        return argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)

    def library() -> argparse.ArgumentParser:
        options = group()
        options.add_argument(
            "--library",
            metavar="DIR",
            help="the library's folder (default: FRACTALEEG_LIBRARY, else the user's data folder)",
        )
        return options

    def workers() -> argparse.ArgumentParser:
        options = group()
        options.add_argument(
            "--workers", type=_whole(1, 1024), metavar="N", help="worker processes"
        )
        options.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")
        return options

    def serving() -> argparse.ArgumentParser:
        options = group()
        options.add_argument(
            "--host", metavar="H", help="default: 127.0.0.1; others need a password"
        )
        options.add_argument(
            "--port", type=_whole(0, 65535), metavar="N", help="default: 8050, or any free one"
        )
        options.add_argument("--no-browser", action="store_true", help="do not open a browser")
        options.add_argument(
            "--password-file", type=Path, metavar="FILE", help="default: FRACTALEEG_PASSWORD"
        )
        options.add_argument(
            "--url",
            action="append",
            metavar="URL",
            help="an address that users open, as of a proxy",
        )
        options.add_argument(
            "--allow-folder",
            type=Path,
            action="append",
            metavar="DIR",
            help="users may import from here",
        )
        return options

    settings = group()
    settings.add_argument(
        "--set",
        type=_pair,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a setting, or the answer to a question about a file",
    )
    parser = argparse.ArgumentParser(
        prog="fractaleeg",
        description="Browse EEG and study epilepsy through its scale-free dynamics.",
        parents=[library(), workers(), serving()],
    )
    parser.add_argument("--version", action="version", version=f"fractaleeg {VERSION}")
    parser.set_defaults(
        run=_serve,
        host="127.0.0.1",
        no_browser=False,
        **dict.fromkeys(
            ["library", "workers", "scheduler", "port", "password_file", "url", "allow_folder"]
        ),
    )
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(
        run: Callable[[argparse.Namespace], int], text: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        name = run.__name__.lstrip("_")
        added = commands.add_parser(
            name, help=text, description=text, parents=[library(), *parents]
        )
        added.set_defaults(run=run)
        return added

    command(_serve, "open the dashboard (the default)", workers(), serving())

    rate = group()
    rate.add_argument("--rate", default="", metavar="HZ", help="for files that state none")

    inspect = command(_inspect, "show what a file holds and how it is read", rate, settings)
    inspect.add_argument("file", type=Path, metavar="FILE")
    inspect.add_argument(
        "--recording",
        type=Path,
        action="append",
        default=[],
        metavar="EDF",
        help="a recording that the labels in FILE belong to",
    )
    inspect.add_argument("--json", action="store_true", help="print one JSON object")

    add = command(_add, "add recordings, where they lie, and labels to the library", rate, settings)
    add.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file, folder or zip")
    add.add_argument(
        "--subject", default="", metavar="NAME", help="default: by file or folder name"
    )
    add.add_argument("--label", default="", metavar="TEXT", help="a state for whole recordings")
    add.add_argument("--group", default="", metavar="TEXT", help="the subject's group")

    download = command(_download, "fetch a public data set from PhysioNet, and add it")
    download.add_argument("dataset", metavar="DATASET", help="chbmit, siena or sleep-edf")
    download.add_argument("subjects", nargs="*", metavar="SUBJECT", help="default: all")
    download.add_argument("--yes", action="store_true", help="do not ask first")

    features = command(_features, "write a table of features", workers(), rate, settings)
    features.add_argument("source", metavar="FILE|SUBJECT")
    features.add_argument("--method", required=True, metavar="NAME", help="such as eigenwavelet")
    features.add_argument(
        "--out", required=True, type=Path, metavar="TABLE.csv", help="or .parquet"
    )

    study = command(_study, "run a study on the library's subjects", workers(), settings)
    study.add_argument("name", metavar="NAME", help="such as compare")
    study.add_argument("subjects", nargs="*", metavar="SUBJECT", help="default: all")
    study.add_argument("--json", action="store_true", help="print one JSON object")
    study.add_argument("--report", type=Path, metavar="FILE.html", help="also write a report")
    study.add_argument("--tables", type=Path, metavar="DIR", help="also write its tables as CSV")

    cache = command(_cache, "show the size of the feature cache, limit it or clear it")
    cache.add_argument(
        "--limit", metavar="GB", help="drop the oldest features beyond it; 0 is none"
    )
    cache.add_argument("--clear", action="store_true", help="drop all features")
    return parser


def _whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE, such as window=5")
    return key.strip(), value


def _say(message: str, stream: TextIO | None = None) -> None:
    """To stderr, above any progress bar. A file's text cannot steer the terminal."""
    tqdm.write("".join(c if c.isprintable() else " " for c in message), file=stream or sys.stderr)


def _serve(args: argparse.Namespace) -> int:
    from .app import serve
    from .engine.compute.dask_cluster import connected
    from .routes.access import access_from

    access = access_from(args.host, args.password_file, args.url or (), args.allow_folder or ())
    with connected(args.scheduler) as cluster:
        workers = cluster or args.workers
        serve(args.library, access, args.port, workers=workers, browser=not args.no_browser)
    return DONE


def _answers(args: argparse.Namespace) -> dict[str, str]:
    return dict(args.set) | ({"rate": args.rate} if args.rate else {})


def _inspect(args: argparse.Namespace) -> int:
    from .engine.intake.inspection import inspect, inspection_lines

    found = inspect(args.file, args.recording, _answers(args))
    if args.json:
        print(json.dumps(found, allow_nan=False))
    else:
        for line in inspection_lines(args.file.name, found):
            _say(line, sys.stdout)
    for message in found["messages"]:
        _say(message)
    return REFUSED if found["status"] == "refused" else DONE


def _add(args: argparse.Namespace) -> int:
    from .engine.compute.workspace import Workspace

    with closing(Workspace(args.library)) as library:
        options = {"subject": args.subject, "label": args.label, "group": args.group}
        return _take(library, args.paths, answers=_answers(args), **options)


def _take(library: "Workspace", paths: Sequence[Path], **options: Any) -> int:
    from .engine.intake.at_once import add_at_once

    with progress_bar("Adding", "file") as bar:
        outcome = add_at_once(library, paths, progress=bar, **options)
    for line in outcome.done:
        _say(line, sys.stdout)
    for sentence in (*outcome.remarks, *map(with_way_to_answer, outcome.problems)):
        _say(sentence)
    return REFUSED if outcome.problems or outcome.nothing else DONE


def _download(args: argparse.Namespace) -> int:
    from .engine.compute.workspace import Workspace
    from .engine.intake.activities import download_folder, downloaded
    from .engine.intake.download import fetch, offer

    offered = offer(args.dataset, args.subjects)
    _say(offered.sentence())
    asking = sys.stdin and sys.stdin.isatty() and not args.yes
    if asking and not input("Download? [y/N] ").strip().lower().startswith("y"):
        return DONE
    status = DONE
    with closing(Workspace(args.library)) as library:
        try:
            with progress_bar("Downloading", "B") as progress:
                fetch(offered, download_folder(library, offered), progress=progress)
        except InputError as error:
            _say(str(error))
            status = REFUSED
        paths = downloaded(library, offered)
        return max(status, _take(library, paths)) if paths else status


@contextmanager
def _computing(args: argparse.Namespace) -> Iterator[tuple["Workspace", dict[str, Any]]]:
    from .engine.compute.dask_cluster import connected
    from .engine.compute.workspace import Workspace

    with (
        connected(args.scheduler) as cluster,
        closing(Workspace(args.library)) as library,
        progress_bar("Features", "step") as progress,
    ):
        yield library, {"workers": cluster or args.workers, "progress": progress}


def _features(args: argparse.Namespace) -> int:
    from .engine.compute.feature_tables import export_features
    from .engine.features.registry import method_named

    method = method_named(args.method).from_values(dict(args.set))
    with _computing(args) as (library, how):
        notes = export_features(
            library,
            args.source,
            method,
            args.out,
            answers={"rate": args.rate} if args.rate else {},
            **how,
        )
    for note in notes:
        _say(note)
    return DONE


def _study(args: argparse.Namespace) -> int:
    from .api import Result
    from .engine.intake.zips import safe_relative
    from .engine.library.outputs import check_folder, check_output, save_files, save_tables
    from .engine.studies.registry import study_named
    from .engine.studies.runner import run_study

    study = study_named(args.name).from_values(dict(args.set))
    with _computing(args) as (library, how):
        saving = args.report or args.tables
        recordings = [entry.file.path for entry in library.catalog.all_entries()] if saving else []
        if args.tables:
            check_folder(args.tables)
        if args.report:
            check_output(args.report, ".html", recordings)
        run = run_study(library, study, args.subjects, **how)
    result = run.result
    for note in result.all_notes():
        _say(note)
    print(json.dumps(result.to_dict(), allow_nan=False) if args.json else result.text())
    if args.tables:
        save_tables(result.tables.declared, args.tables, recordings)
        save_files({safe_relative(n).name: x for n, x in result.files().items()}, args.tables)
    if args.report:
        Result(run).save_report(args.report)
    return REFUSED if result.empty else DONE


def _cache(args: argparse.Namespace) -> int:
    from .engine.compute.workspace import Workspace

    with closing(Workspace(args.library)) as library:
        if args.clear:
            library.cache.clear()
        if args.limit is not None:
            library.cache.set_limit(args.limit)
        print(library.cache.summary())
    return DONE
