"""Keeps the server to this machine, and its pages to this server."""

import ipaddress
import os
import socket
from urllib.parse import urlsplit

from flask import Flask, Response, request

from ..engine.errors import InputError

# The browser itself then refuses any request to another host.
CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "form-action 'self'; frame-ancestors 'none'"
)


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def listen(host: str, port: int, *, or_any: bool) -> socket.socket:
    if not _is_loopback(host):
        raise InputError(
            f"On {host} other machines could read your recordings, and FractalEEG has no login. "
            "Serve on 127.0.0.1, and reach it from elsewhere through an SSH tunnel."
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if or_any:
            return listen(host, 0, or_any=False)
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"Port {port} on {host} cannot be used ({cause}). Choose another with --port."
        ) from error


def install(server: Flask) -> None:
    # First in line: Dash registers hooks of its own.
    server.before_request_funcs.setdefault(None, []).insert(0, _refuse_strangers)
    server.after_request(_restrict)


def _refuse_strangers() -> Response | None:
    """A foreign site can point its own name at 127.0.0.1, or post a form to it."""
    try:
        ours = _is_loopback(urlsplit(f"//{request.host}").hostname or "")
    except ValueError:
        ours = False
    if not ours:
        return Response("Open FractalEEG as localhost.", 400, mimetype="text/plain")
    origin = request.headers.get("Origin")
    if request.method not in ("GET", "HEAD") and origin not in (None, request.host_url[:-1]):
        return Response("Other sites may not write here.", 403, mimetype="text/plain")
    return None


def _restrict(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_POLICY
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    if request.path.startswith("/_/"):
        response.headers["Cache-Control"] = "no-store"  # EEG stays out of the browser's cache
    return response
