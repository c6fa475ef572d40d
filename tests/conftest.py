import os
import signal
from contextlib import closing

import pytest
from folders import SHARED
from hypothesis import settings

from fractaleeg.cli import main
from fractaleeg.engine.compute.workspace import Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# A shell has a background job ignore Ctrl+C, which the programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings, which are other people's and not in this repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public recordings in ../shared, beside the checkout")
    return SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def never_the_users_library(tmp_path, monkeypatch):
    monkeypatch.setenv("FRACTALEEG_LIBRARY", str(tmp_path / "library"))


@pytest.fixture
def library(tmp_path):
    with closing(Workspace(tmp_path / "library")) as opened:
        yield opened


@pytest.fixture
def run(capsys):
    """The command line: arguments in; status, output and messages out."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
