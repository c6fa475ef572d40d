import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from serving import running_server

PATIENCE_MS = int(os.environ.get("PATIENCE_MS", 90_000))  # the first job compiles the kernels
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def chromium():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def server(library):
    with running_server(library.root) as running:
        yield running


@pytest.fixture
def errors():
    """What the console reported. A test takes out those that it provoked."""
    return []


@pytest.fixture
def page(chromium, server, errors):
    """Fails its test on any console error, and on any request to another host."""
    context = chromium.new_context(base_url=server.url, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert errors == []
    assert [
        url for url in requests if not url.startswith((f"{server.url}/", "data:", "blob:"))
    ] == []
