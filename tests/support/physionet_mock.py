"""A stand-in for PhysioNet's file server, on loopback, with switches for its faults."""

import hashlib
import os
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from unittest.mock import patch
from urllib.parse import unquote


class Request(NamedTuple):
    method: str
    path: str
    range: str | None


@dataclass
class Mock:
    """Every path is a key of `files`, such as "chbmit/1.0.0/chb01/chb01_01.edf"."""

    files: dict
    url: str = ""
    requests: list = field(default_factory=list)
    offline: bool = False  # hangs up on every request
    ignore_range: bool = False
    missing: set = field(default_factory=set)  # listed, but 404
    corrupt: set = field(default_factory=set)  # served with a wrong last byte
    silent: set = field(default_factory=set)  # a GET gets no answer
    busy: dict = field(default_factory=dict)  # path: how many requests get 503
    drops: dict = field(default_factory=dict)  # path: for each GET in turn, bytes until it breaks
    stalls: dict = field(default_factory=dict)  # path: bytes until a GET waits for `release`
    release: threading.Event = field(default_factory=threading.Event)

    def content(self, path):
        if path in self.missing:
            return None
        if path in self.files:
            data = self.files[path]
            return data[:-1] + bytes([data[-1] ^ 1]) if path in self.corrupt else data
        project = path.removesuffix("SHA256SUMS.txt")
        lines = [
            f"{hashlib.sha256(data).hexdigest()} {name.removeprefix(project)}\n"
            for name, data in self.files.items()
            if project != path and name.startswith(project)
        ]
        return "".join(lines).encode() or None


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, path = self.server.mock, unquote(self.path).removeprefix("/files/")
        mock.requests.append(Request(self.command, path, self.headers["Range"]))
        if mock.offline:
            return
        if path in mock.silent and self.command == "GET":
            mock.release.wait()
        elif mock.busy.get(path):
            mock.busy[path] -= 1
            self.send_error(503)
        elif (data := mock.content(path)) is None:
            self.send_error(404)
        else:
            self.send_file(mock, path, data)

    do_HEAD = do_GET

    def send_file(self, mock, path, data):
        asked = None if mock.ignore_range else self.headers["Range"]
        first = int(asked.removeprefix("bytes=").removesuffix("-")) if asked else 0
        if asked and first >= len(data):
            self.send_error(416)
            return
        self.send_response(206 if asked else 200)
        if asked:
            self.send_header("Content-Range", f"bytes {first}-{len(data) - 1}/{len(data)}")
        self.send_header("Content-Length", str(len(data) - first))
        self.end_headers()
        if self.command == "HEAD":
            return
        body = data[first:]
        if mock.drops.get(path):
            body = body[: mock.drops[path].pop(0)]
        if (sent := mock.stalls.get(path)) is not None:
            self.wfile.write(body[:sent])
            mock.release.wait()
            body = body[sent:]
        self.wfile.write(body)

    def handle(self):
        with suppress(ConnectionError):  # a client that stops hangs up
            super().handle()

    def log_message(self, *_):
        pass


@contextmanager
def physionet(files):
    """Serve `files`, and meanwhile point this process and its new children at the server."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.mock = mock = Mock(dict(files), f"http://127.0.0.1:{server.server_port}/files")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            with patch.dict(os.environ, FRACTALEEG_PHYSIONET=mock.url, no_proxy="127.0.0.1"):
                yield mock
        finally:
            mock.release.set()
            server.shutdown()
            thread.join()
