"""Who may reach this server, under which names, and which of its folders they may import from."""

import ipaddress
import os
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from ..engine.errors import InputError

PASSWORD_VARIABLE = "FRACTALEEG_PASSWORD"


def _as_ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _as_ip(host)
    return address.is_loopback if address else host == "localhost"


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    password: str = field(default="", repr=False)
    origins: tuple[str, ...] = ()  # public addresses, as a browser writes them
    folders: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        if not self.password and (self.origins or not is_loopback(self.host)):
            raise InputError(
                f"At {self.origins[0] if self.origins else self.host} other machines could read "
                f"your recordings, and there is no login. Give a password in {PASSWORD_VARIABLE} "
                "or with --password-file, or serve on 127.0.0.1."
            )

    @property
    def allowed_folders(self) -> tuple[Path, ...] | None:
        """None is all. With a password everyone counts as remote, as behind a proxy."""
        return self.folders if self.password or self.folders else None

    def knows(self, name: str) -> bool:
        """Whether a request's host name is this server's."""
        if is_loopback(name) or name in (urlsplit(origin).hostname for origin in self.origins):
            return True
        if (own := _as_ip(self.host)) and own.is_unspecified:
            # Only a name can be pointed here by a foreign site, so any number will do.
            return bool(_as_ip(name)) or name == socket.gethostname().lower()
        return name == self.host.lower()


def access_from(
    host: str, password_file: Path | None, urls: Sequence[str], folders: Sequence[Path]
) -> Access:
    password = os.environ.pop(PASSWORD_VARIABLE, "")  # workers have no use for it
    if password_file:
        try:
            password = password_file.read_text("utf-8-sig").strip("\r\n")
        except (OSError, UnicodeError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise InputError(f"{password_file} could not be read ({cause}). Check it.") from None
        if not password.strip() or "\n" in password:
            raise InputError(f"{password_file} must hold the password as its only line.")
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Correct --allow-folder.")
    resolved = tuple(folder.resolve() for folder in folders)
    return Access(host, password if password.strip() else "", tuple(map(_origin, urls)), resolved)


def _origin(url: str) -> str:
    usual_ports = {"http": ":80", "https": ":443"}
    try:
        parts = urlsplit(url.lower())
        if parts.scheme in usual_ports and parts.hostname and not parts.path.strip("/"):
            return f"{parts.scheme}://{parts.netloc.removesuffix(usual_ports[parts.scheme])}"
    except ValueError:
        pass
    raise InputError(
        f"--url cannot be {url!r}. Give one such as https://eeg.example.org, with no path."
    )
