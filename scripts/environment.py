"""Makes the checkout's own Python environment, with the pinned packages in it."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(requirements: str) -> Path:
    """The environment's Python. Nothing is installed, or fetched, unless a pin has changed."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"FractalEEG needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    sources = [*sorted(ROOT.glob("requirements*.txt")), ROOT / "pyproject.toml"]
    state = hashlib.sha256(
        bytes(ROOT) + b"".join(path.read_bytes() for path in sources)
    ).hexdigest()
    stamp = FOLDER / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return PYTHON
    print(f"Installing into {FOLDER}. This happens once, and takes a minute or two.", flush=True)
    try:
        venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
        install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*install, "--no-deps", "-r", ROOT / requirements], check=True)
        subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; the cause is above. Check the connection and run again.")
    stamp.write_text(state)
    return PYTHON


def hand_over(*command: str | Path) -> None:
    """Become that command, so that signals and the exit status are its own."""
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], [str(part) for part in command])
