"""The command line. Each command imports what it needs, so that ``--help`` answers at once."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from tqdm import tqdm

from .engine.errors import InputError, SettingError
from .engine.version import VERSION
from .engine.wording import count

DONE, REFUSED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(argv)
    try:
        status: int = args.run(args)
    except SettingError as error:
        _say(str(error))
        return WRONG_USAGE
    except InputError as error:
        _say(str(error))
        return REFUSED
    except KeyboardInterrupt:
        _say("Stopped. What was computed is kept: the same command goes on from there.")
        return INTERRUPTED
    return status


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
        return options

    def serving() -> argparse.ArgumentParser:
        options = group()
        options.add_argument("--host", metavar="H", help="loopback address (default: 127.0.0.1)")
        options.add_argument(
            "--port", type=_whole(0, 65535), metavar="N", help="default: 8050, or any free one"
        )
        options.add_argument("--no-browser", action="store_true", help="do not open a browser")
        return options

    settings = group()
    settings.add_argument(
        "--set", type=_pair, action="append", default=[], metavar="KEY=VALUE", help="a setting"
    )
    parser = argparse.ArgumentParser(
        prog="fractaleeg",
        description="Browse EEG and study epilepsy through its scale-free dynamics.",
        parents=[library(), workers(), serving()],
    )
    parser.add_argument("--version", action="version", version=f"fractaleeg {VERSION}")
    parser.set_defaults(
        run=_serve, library=None, workers=None, host="127.0.0.1", port=None, no_browser=False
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

    add = command(_add, "add recordings to the library, where they lie")
    add.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file or a folder")
    add.add_argument("--subject", metavar="NAME", help="default: from the file or folder name")
    add.add_argument("--label", default="", metavar="TEXT", help="a state for whole recordings")
    add.add_argument("--group", default="", metavar="TEXT", help="the subject's group")

    features = command(_features, "write a table of features", workers(), settings)
    features.add_argument("source", metavar="FILE|SUBJECT")
    features.add_argument("--method", required=True, metavar="NAME", help="such as eigenwavelet")
    features.add_argument("--out", required=True, type=Path, metavar="TABLE.csv")

    study = command(_study, "run a study on the library's subjects", workers(), settings)
    study.add_argument("name", metavar="NAME", help="such as compare")
    study.add_argument("subjects", nargs="*", metavar="SUBJECT", help="default: all")
    study.add_argument("--json", action="store_true", help="print one JSON object")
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


def _say(message: str) -> None:
    """To stderr, above any progress bar. A file's text cannot steer the terminal."""
    tqdm.write("".join(c if c.isprintable() else " " for c in message), file=sys.stderr)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    with tqdm(desc="Features", unit="chunk", total=0, delay=1e-9) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _serve(args: argparse.Namespace) -> int:
    from .app import serve

    serve(args.library, args.host, args.port, workers=args.workers, browser=not args.no_browser)
    return DONE


def _add(args: argparse.Namespace) -> int:
    from .engine.library.finding import find_recordings
    from .engine.library.library import Library

    status = DONE
    found = []
    for path in args.paths:
        try:
            found += find_recordings(path)
        except InputError as error:
            _say(str(error))
            status = REFUSED
    with closing(Library(args.library)) as library:
        for path, subject in tqdm(found, desc="Adding", unit="file", disable=not found):
            try:
                entry, subject, new = library.add(
                    path, args.subject or subject, label=args.label, group=args.group
                )
            except InputError as error:
                _say(str(error))
                status = REFUSED
                continue
            for message in entry.header.messages:
                _say(f"{entry.name}: {message}")
            what = f"added, {count(len(entry.seizures), 'seizure')}" if new else "there already"
            tqdm.write(f"{subject}: {entry.name} ({what})")
    return status


def _features(args: argparse.Namespace) -> int:
    from .engine.features.methods import method_named
    from .engine.library.export import export_features
    from .engine.library.library import Library

    method = method_named(args.method).from_values(dict(args.set))
    with closing(Library(args.library)) as library, _progress_bar() as progress:
        notes = export_features(
            library, args.source, method, args.out, workers=args.workers, progress=progress
        )
    for note in notes:
        _say(note)
    return DONE


def _study(args: argparse.Namespace) -> int:
    from .engine.library.library import Library
    from .engine.studies.running import run_study
    from .engine.studies.studies import study_named

    study = study_named(args.name).from_values(dict(args.set))
    with closing(Library(args.library)) as library, _progress_bar() as progress:
        result = run_study(library, study, args.subjects, workers=args.workers, progress=progress)
    for note in result.notes():
        _say(note)
    print(json.dumps(result.to_dict(), allow_nan=False) if args.json else result.text())
    return REFUSED if result.empty else DONE
