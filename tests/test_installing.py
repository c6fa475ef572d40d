"""The pins, and the product as users install it."""

import json
import os
import shutil
import site
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib import metadata
from pathlib import Path
from urllib.request import urlopen

import pytest
from making import eeg_like, write_edf
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from serving import running_server

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
BIN = "Scripts" if os.name == "nt" else "bin"
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def applying(lines, extras=()):
    requirements = [Requirement(line) for line in lines if line and not line.startswith("#")]
    return [
        r
        for r in requirements
        if not r.marker or any(r.marker.evaluate({"extra": extra}) for extra in ("", *extras))
    ]


def pins(name):
    lines = (ROOT / name).read_text().splitlines()
    return {canonicalize_name(r.name): str(r.specifier).removeprefix("==") for r in applying(lines)}


@pytest.mark.parametrize(
    ("name", "extra"),
    [("requirements.txt", []), ("requirements-dev.txt", PROJECT["optional-dependencies"]["dev"])],
)
def test_the_pins_are_exactly_what_pyproject_needs(name, extra):
    pinned, needed = pins(name), set()
    assert pinned.items() <= pins("requirements-dev.txt").items()
    waiting = applying(PROJECT["dependencies"] + extra)
    while waiting:
        requirement = waiting.pop()
        key = canonicalize_name(requirement.name)
        assert key in pinned, f"{key} is not pinned: run scripts/pin.sh"
        assert requirement.specifier.contains(pinned[key]), f"{requirement}: run scripts/pin.sh"
        if key not in needed or requirement.extras:
            needed.add(key)
            waiting += applying(metadata.requires(key) or [], requirement.extras)
    assert needed == set(pinned)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository with this tree's files, under a name that is not the package's."""
    copy = tmp_path_factory.mktemp("some-checkout")
    skipped = shutil.ignore_patterns(".*", "__pycache__", "tests", "build", "*.egg-info")
    shutil.copytree(ROOT, copy, ignore=skipped, dirs_exist_ok=True)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        run("git", *command, cwd=copy)
    return copy


@pytest.fixture
def python(tmp_path):
    """A new environment that sees this one's dependencies, but not its FractalEEG."""
    venv.create(tmp_path / "env", symlinks=os.name != "nt")
    python = tmp_path / "env" / BIN / "python"
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[-1])").strip())
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    assert subprocess.run([python, "-c", "import fractaleeg"], capture_output=True).returncode
    return python


def runs_the_main_job(command, folder):
    for n in range(3):
        marks = [(20, 20, "seizure")] * (n == 0)
        write_edf(folder / f"{n}.edf", eeg_like(3, 40, seed=n), marks=marks)
    run(*command, "add", "0.edf", "1.edf", "2.edf", "--subject", "s", cwd=folder)
    settings = ["--set", "window=5", "--set", "states=interictal,ictal", "--workers", "2"]
    found = json.loads(run(*command, "study", "compare", *settings, "--json", cwd=folder))
    assert found["subjects"]["s"]["n_windows"] == {"interictal": 16, "ictal": 4}
    with running_server(folder / "library", command=command, cwd=folder) as server:
        assets = [
            f"assets/{p.relative_to(ROOT / 'assets').as_posix()}"
            for p in ROOT.glob("assets/**/*.*")
        ]
        for path in ["", "_dash-layout", "_/recordings/1/rows", *assets]:
            with urlopen(f"{server.url}/{path}") as reply:
                assert b"<!DOCTYPE" not in reply.read() or path == ""


@pytest.fixture(scope="module")
def wheel(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, checkout)
    (built,) = folder.glob("*.whl")
    return built


def test_the_wheel_holds_all_of_the_package_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as opened:
        held = {name for name in opened.namelist() if ".dist-info/" not in name}
    outside = {"tests", "benchmarks", "scripts", "docs", "build"}
    folders = [f for f in ROOT.iterdir() if f.name not in outside and not f.name.startswith(".")]
    files = [*ROOT.glob("*.py"), ROOT / "py.typed", *ROOT.glob("assets/**/*.*")]
    files += ROOT.glob("docs/**/*.*")
    files += [file for folder in folders if folder.is_dir() for file in folder.rglob("*.py")]
    assert held == {f"fractaleeg/{file.relative_to(ROOT).as_posix()}" for file in files}


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_outside_the_checkout_runs_the_main_job(
    checkout, wheel, python, tmp_path, source
):
    target = wheel if source == "wheel" else f"git+{checkout.as_uri()}"
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", target)
    runs_the_main_job([python.with_name("fractaleeg")], tmp_path)


@pytest.mark.slow
def test_the_python_example_runs_on_real_eeg_from_a_wheel(wheel, python, tmp_path, shared):
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", wheel)
    script = shutil.copy(ROOT / "tests/support/python_example.py", tmp_path)
    printed = run(python, script, shared / "data/siena", cwd=tmp_path)
    assert Path(printed.strip()).is_relative_to(tmp_path / "env")
    assert "PN00-1_ictal.edf" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.slow
def test_app_py_runs_the_main_job_without_being_installed(checkout, python, tmp_path):
    runs_the_main_job([python, checkout / "app.py"], tmp_path)
