"""Starts the dashboard. ``python app.py`` takes the same arguments as ``fractaleeg``.

Imports stand inside the functions, because as a script this file has no package yet.
"""

import importlib
import importlib.util
import mimetypes
import os
import signal
import subprocess
import sys
import threading
import webbrowser
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dash import Dash

    from .engine.compute.workers import Workers
    from .routes.access import Access
    from .routes.services import Services

ROOT = Path(__file__).resolve().parent
NEEDED = ("dash_mantine_components", "numba", "edfio", "defusedxml", "mffpy")
USUAL_PORT = 8050
LARGEST_REQUEST = 16 * 2**20  # uploads come in pieces of half that
# Windows' registry may call a script plain text, which a browser then refuses to run.
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".ico": "image/x-icon",
}


def create_app(services: "Services", access: "Access | None" = None) -> "Dash":
    from dash import Dash, _dash_renderer

    from .pages import downloads, shell
    from .pages import help as manual
    from .routes.access import Access
    from .routes.blueprints import install

    access = access or Access()
    for ending, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    _dash_renderer._set_react_version("19.2.4")  # Mantine draws a blank page under React 18
    app = Dash(
        "fractaleeg",
        title="FractalEEG",
        update_title=None,
        assets_folder=str(ROOT / "assets"),
        use_pages=False,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        on_error=shell.report_error,
        index_string=shell.INDEX,
    )
    app.layout = shell.layout(guarded=bool(access.password))
    install(app.server, services, access)
    for blueprint in (downloads.blueprint, manual.blueprint):
        app.server.register_blueprint(blueprint, url_prefix="/_")
    return app


def serve(
    folder: str | None,
    access: "Access",
    port: int | None,
    *,
    workers: "Workers | int | None",
    browser: bool,
) -> None:
    import logging

    import waitress

    from .engine.compute.workspace import Workspace
    from .routes.access import is_loopback
    from .routes.guards import listen
    from .routes.services import Services

    listener = listen(access.host, USUAL_PORT if port is None else port, or_any=port is None)
    with (
        listener,
        closing(Services(Workspace(folder, access.allowed_folders), workers)) as services,
    ):
        server = waitress.create_server(
            create_app(services, access).server,
            sockets=[listener],
            threads=8,
            max_request_body_size=LARGEST_REQUEST,
            # Else bodies spill into temporary files, which a full disk breaks.
            inbuf_overflow=LARGEST_REQUEST,
            outbuf_overflow=2**31,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        name, number = listener.getsockname()[:2]
        address = f"http://{f'[{name}]' if ':' in name else name}:{number}/"
        print(f"FractalEEG is at {address}", flush=True)
        print(f"Library: {services.library.root}\nCtrl+C stops it.", file=sys.stderr)
        if not is_loopback(access.host) and not any(o.startswith("https") for o in access.origins):
            print(
                "Without a TLS proxy, EEG and password cross the network in clear.", file=sys.stderr
            )
        if browser and not access.password:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # Windows sends SIGBREAK for Ctrl+Break, and when the console is closed.
        for stop in (signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
            signal.signal(stop, lambda *_: sys.exit())
        server.run()


def _become_the_package() -> None:
    """Make this folder importable as ``fractaleeg``, whatever it is called."""
    sys.path[:] = [entry for entry in sys.path if Path(entry or os.curdir).resolve() != ROOT]
    spec = importlib.util.spec_from_file_location("fractaleeg", ROOT / "__init__.py")
    assert spec and spec.loader
    sys.modules["fractaleeg"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


# As a script, and again in each worker process that the script spawns.
if not __package__:
    _become_the_package()
    if __name__ == "__main__":
        if not all(map(importlib.util.find_spec, NEEDED)):
            signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the child to handle
            sys.exit(subprocess.call([sys.executable, ROOT / "scripts/start.py", *sys.argv[1:]]))
        sys.exit(importlib.import_module("fractaleeg.cli").main())
