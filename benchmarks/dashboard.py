"""The real server with a Chromium page on it."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Page, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def dashboard(library: str, **options: Any) -> Iterator[Page]:
    command = [sys.executable, "-m", "fractaleeg", "--library", library, "--port=0", "--no-browser"]
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout
            url = server.stdout.readline().split()[-1]
            browser = playwright.chromium.launch(executable_path=program, args=QUIET)
            options.setdefault("viewport", {"width": 1366, "height": 768})
            page = browser.new_page(base_url=url, **options)
            page.set_default_timeout(120_000)
            yield page
        finally:
            server.terminate()
