"""The real server, as a process of its own."""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from types import SimpleNamespace


@contextmanager
def running_server(
    library, *, command=(sys.executable, "-m", "fractaleeg"), port=0, more=(), **options
):
    arguments = [
        "serve",
        "--library",
        str(library),
        "--port",
        str(port),
        "--no-browser",
        *map(str, more),
    ]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(
            [*command, *arguments], stdout=subprocess.PIPE, stderr=log, text=True, **options
        ) as process,
    ):

        def read_log():
            log.seek(0)
            return log.read()

        try:
            line = process.stdout.readline()
            assert "http://127.0.0.1" in line, read_log()
            url = line.split()[-1].rstrip("/")
            yield SimpleNamespace(url=url, process=process, log=read_log)
        finally:
            process.terminate()
        process.wait(30)
        assert "Traceback" not in read_log(), read_log()
