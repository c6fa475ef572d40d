"""Spoils the tests' sample files at random, and reads them: `fuzzing.py SECONDS`.

Any file must be read or refused in words, within the caps on memory and time.
"""

import random
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.intake.inspection import inspect
from fractaleeg.engine.intake.zips import unpack

DATA = Path(__file__).resolve().parents[1] / "tests/data"
MOST_BYTES, MOST_S = 3 * 2**30, 20
ODD = [b"", b"\0", b"\xff" * 4, b"-1", b"1e999", b"nan", b"9" * 12, b'"', b"\n", b",", b";", b"<"]


class Hang(BaseException):
    pass


def hang(*_: object) -> None:
    raise Hang


def spoilt(content: bytes, rng: random.Random) -> bytes:
    data = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 5, 20))):
        at = rng.randrange(min(len(data), rng.choice((300, 3000, len(data)))) + 1)
        put = rng.choice([rng.randbytes(rng.randint(1, 4)), rng.choice(ODD)])
        data[at : at + rng.choice((len(put), len(put), 0, 40))] = put
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


def main(seconds: float, folder: Path) -> int:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGALRM, hang)
    warnings.simplefilter("ignore")
    for name in ("formats", "reported"):
        shutil.copytree(DATA / name, folder, dirs_exist_ok=True)
    with zipfile.ZipFile(folder / "two.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("plain.edf", "sheet_clock.csv"):
            archive.write(folder / name, name)
    by_ending: dict[str, list[Path]] = {}
    for path in sorted(p for p in folder.rglob("*") if p.is_file() and p.suffix != ".json"):
        by_ending.setdefault(path.suffix.lower(), []).append(path)
    rng, tried, faults = random.Random(0), Counter[str](), Counter[str]()
    stop = time.monotonic() + seconds
    while time.monotonic() < stop:
        path = rng.choice(rng.choice(list(by_ending.values())))
        content = path.read_bytes()
        path.write_bytes(spoilt(content, rng))
        signal.alarm(MOST_S)
        try:
            if path.suffix == ".zip":
                with tempfile.TemporaryDirectory() as target:
                    unpack(path, Path(target), name=path.name)
            else:
                inspect(path, rng.choice([[], [folder / "plain.edf"]]), {})
        except InputError:
            pass
        except (Exception, Hang):
            faults[f"{path.suffix}: {traceback.format_exc(-2)}"] += 1
        signal.alarm(0)
        tried[path.suffix.lower()] += 1
        path.write_bytes(content)
    print(f"{tried.total():,} files {dict(tried)}: {faults.total()} faults", *faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(float(sys.argv[1]), Path(scratch)))
