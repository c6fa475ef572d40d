"""The password. Without a session, every address answers 401 with the form."""

import hashlib
import hmac
import logging
import math
import secrets
import threading
import time

from flask import Flask, Response, redirect, render_template_string, request
from werkzeug.wrappers import Response as AnyResponse

LOGIN, LOGOUT = "/_/login", "/_/logout"
SESSION_S = 12 * 3600  # since its last request
FAILURE_S = 1.0
FREE_FAILURES = 5
LONGEST_PAUSE_S = 60.0

# It stands alone, because the style sheets are behind the password too.
FORM = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Log in · FractalEEG</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; }
:root { font: 14px/1.45 -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif; }
body { display: grid; place-items: center; height: 90vh; background: light-dark(#f5f6f9, #14181e); }
form { display: grid; gap: 10px; width: 300px; padding: 28px; border-radius: 10px;
  background: light-dark(#fff, #1c2129); border: 1px solid light-dark(#e1e5eb, #2e3541); }
h1, p { margin: 0; } h1 { font-size: 22px; } p { color: light-dark(#8f1d13, #f7b4ad); }
input, button { padding: 7px 10px; font: inherit; border: 1px solid #8892a2; border-radius: 6px; }
button { color: #fff; font-weight: 600; background: #3b5bdb; border: 0; cursor: pointer; }
</style></head><body><form method="post" action="{{ action }}">
<h1>FractalEEG</h1><label for="password">Password of this server</label>
<input id="password" name="password" type="password" autocomplete="current-password" autofocus>
<input name="next" type="hidden" value="{{ next }}">
{% if problem %}<p role="alert">{{ problem }}</p>{% endif %}<button>Log in</button>
</form></body></html>"""

log = logging.getLogger(__name__)


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


class Login:
    """Failures are counted over all clients, which a proxy makes look alike."""

    def __init__(self, password: str) -> None:
        self._password = _digest(password)
        self._sessions: dict[bytes, float] = {}  # when each was last used
        self._cookie = f"fractaleeg-{secrets.token_hex(4)}"  # ports of one host share cookies
        self._trying = threading.Lock()
        self._failures, self._closed_until = 0, 0.0

    def install(self, server: Flask) -> None:
        server.before_request_funcs.setdefault(None, []).insert(0, self._guard)

    def _guard(self) -> AnyResponse | None:
        if (request.method, request.path) == ("POST", LOGIN):
            return self._attempt()
        token = _digest(request.cookies.get(self._cookie, ""))
        if time.time() - self._sessions.get(token, 0) > SESSION_S:
            if request.path.startswith(("/_/", "/_dash")):
                return Response(
                    '{"error": "You are logged out. Reload the page to log in."}',
                    401,
                    mimetype="application/json",
                )
            return _form(401, request.full_path.removesuffix("?"))
        if (request.method, request.path) == ("POST", LOGOUT):
            self._sessions.pop(token, None)
            return redirect("/", 303)
        self._sessions[token] = time.time()
        return None

    def _attempt(self) -> AnyResponse:
        target = request.form.get("next", "/")
        if not target.isprintable() or target[:1] != "/" or target[1:2] in ("/", "\\"):
            target = "/"
        # One attempt at a time, and the others do not hold the server's threads by waiting.
        if not self._trying.acquire(timeout=0.2):
            return _too_many(FAILURE_S, target)
        try:
            if (left := self._closed_until - time.monotonic()) > 0:
                return _too_many(left, target)
            if not hmac.compare_digest(_digest(request.form.get("password", "")), self._password):
                self._fail()
                return _form(401, target, "That is not the password. Ask whoever runs this server.")
            self._failures = 0
        finally:
            self._trying.release()
        token = secrets.token_urlsafe(32)
        self._sessions[_digest(token)] = time.time()
        response = redirect(target, 303)
        secure = request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(self._cookie, token, secure=secure, httponly=True, samesite="Lax")
        return response

    def _fail(self) -> None:
        log.warning("A wrong password came from %s.", request.remote_addr)
        time.sleep(FAILURE_S)
        self._failures += 1
        if (beyond := self._failures - FREE_FAILURES) >= 0:
            self._closed_until = time.monotonic() + min(LONGEST_PAUSE_S, 2 ** min(beyond + 2, 10))


def _form(status: int, target: str, problem: str = "") -> Response:
    page = render_template_string(FORM, action=LOGIN, next=target, problem=problem)
    return Response(page, status, {"Cache-Control": "no-store"})


def _too_many(seconds: float, target: str) -> Response:
    wait = math.ceil(seconds)
    response = _form(429, target, f"There were too many attempts. Try again in {wait} s.")
    response.headers["Retry-After"] = str(wait)
    return response
