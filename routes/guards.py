"""Keeps the server to those who may use it, and its pages to this server."""

import socket
from functools import partial
from urllib.parse import urlsplit

from flask import Flask, Response, request

from ..engine.errors import InputError
from .access import Access
from .login import Login

# The browser itself then refuses any request to another host.
CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "form-action 'self'; frame-ancestors 'none'"
)


def listen(host: str, port: int, *, or_any: bool) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if or_any:
            return listen(host, 0, or_any=False)
        cause = str(error.strerror or error).partition(" (while attempting")[0]
        raise InputError(
            f"Port {port} on {host} cannot be used ({cause}). Choose another --port or --host."
        ) from error


def install(server: Flask, access: Access) -> None:
    # Each goes first in line, before Dash's own hooks.
    if access.password:
        Login(access.password).install(server)
    server.before_request_funcs.setdefault(None, []).insert(0, partial(_refuse_strangers, access))
    server.after_request(_restrict)


def _refuse_strangers(access: Access) -> Response | None:
    """A foreign site can point its own name at this server, or post a form to it."""
    try:
        ours = access.knows(urlsplit(f"//{request.host}").hostname or "")
    except ValueError:
        ours = False
    if not ours:
        text = "FractalEEG is not served under this name. Its owner can allow it with --url."
        return Response(text, 400, mimetype="text/plain")
    origins = (None, request.host_url[:-1], *access.origins)
    if request.method not in ("GET", "HEAD") and request.headers.get("Origin") not in origins:
        text = "Other sites may not write here. Behind a proxy, give its address with --url."
        return Response(text, 403, mimetype="text/plain")
    return None


def _restrict(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_POLICY
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    if request.path.startswith("/_/"):
        response.headers["Cache-Control"] = "no-store"  # EEG stays out of the browser's cache
    return response
