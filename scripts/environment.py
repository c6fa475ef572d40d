"""Makes the checkout's own Python environment, with the pinned packages in it."""

import hashlib
import os
import platform
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def unsupported(system: str, machine: str, python: tuple, macos: str = "") -> str:
    """Why the pinned packages cannot be installed here, or nothing. `system` is sysconfig's."""
    if python < (3, 11):
        return f"FractalEEG needs Python 3.11 or later, and this is {python[0]}.{python[1]}."
    if system.startswith("win") and system != "win-amd64":
        return "On Windows, FractalEEG needs the 64-bit Python for x86, on an ARM computer too."
    if macos.startswith(("10.", "11.")) and macos != "10.16":  # which stands for any later one
        return f"FractalEEG needs macOS 12 or later, and this is {macos}."
    if system.startswith("macosx") and machine == "x86_64" and python >= (3, 14):
        return "On an Intel Mac, FractalEEG needs Python 3.11, 3.12 or 3.13. Install one of those."
    return ""


def prepare(requirements: str) -> Path:
    """The environment's Python. Nothing is installed, or fetched, unless a pin has changed."""
    here = sysconfig.get_platform(), platform.machine(), sys.version_info[:2], platform.mac_ver()[0]
    if reason := unsupported(*here):
        sys.exit(reason)
    sources = [*sorted(ROOT.glob("requirements*.txt")), ROOT / "pyproject.toml"]
    state = hashlib.sha256(
        bytes(ROOT) + b"".join(path.read_bytes() for path in sources)
    ).hexdigest()
    stamp = FOLDER / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text("ascii") == state:
        return PYTHON
    sys.stdout.reconfigure(errors="backslashreplace")  # the folder's name may have any letters
    print(f"Installing into {FOLDER}. This happens once, and takes a minute or two.", flush=True)
    try:
        if Path(sys.prefix).resolve() != FOLDER:  # Windows cannot replace a running program
            venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
        install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*install, "--no-deps", "-r", ROOT / requirements], check=True)
        subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; the cause is above. Check the connection and run again.")
    stamp.write_text(state, "ascii")
    return PYTHON


def hand_over(*command: str | Path) -> None:
    """Become that command, so that signals and the exit status are its own."""
    if os.name == "nt":
        # The console sends Ctrl+C to both. Left to Python, this process would kill the other.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], [str(part) for part in command])
