"""Runs the tests, after installing what they need, Chromium too. Takes pytest's arguments.

Tests that are marked slow run only with --all.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from environment import ROOT, hand_over, prepare


def install_chromium(python: Path) -> None:
    """Debian's package where we may install it, else Playwright's own build."""
    if os.environ.get("CHROMIUM") or shutil.which("chromium"):
        return
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    release = Path("/etc/os-release")
    if root and release.exists() and "ID=debian" in release.read_text("utf-8").split():
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"], check=True, env=quiet)
    else:
        libraries = ["--with-deps"] if root else []
        subprocess.run([python, "-m", "playwright", "install", *libraries, "chromium"], check=True)


python = prepare("requirements-dev.txt")
try:
    install_chromium(python)
except subprocess.CalledProcessError:
    sys.exit("Chromium could not be installed. Install it, and set CHROMIUM to its program.")
os.chdir(ROOT)
chosen = [] if "--all" in sys.argv else ["-m", "not slow"]
arguments = [argument for argument in sys.argv[1:] if argument != "--all"]
hand_over(python, "-m", "pytest", "-n", "2", *chosen, *arguments)
