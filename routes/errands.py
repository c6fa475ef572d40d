"""Slow work of pages, kept off the server's threads. What nobody waits for is dropped."""

import contextvars
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any

from ..engine.patience import Unwanted, still_wanted

THREADS = 2
ABANDONED_S = 3.0  # without a question about it, an errand is not begun, or is broken off
FORGOTTEN_S = 120.0  # a browser asks only once a minute from a hidden tab


@dataclass
class _Errand:
    work: Callable[[], Any]
    asked: float = field(default_factory=time.monotonic)
    begun: bool = False
    outcome: Future[Any] = field(default_factory=Future)
    context: contextvars.Context = field(default_factory=contextvars.copy_context)

    def is_wanted(self) -> bool:
        return time.monotonic() < self.asked + ABANDONED_S


class Errands:
    def __init__(self) -> None:
        self._errands: dict[str, _Errand] = {}
        self._lock = threading.Lock()
        self._busy = 0

    def ask(
        self, ticket: str | None, work: Callable[[], Any], patience_s: float
    ) -> tuple[str, Future[Any] | None]:
        """The ticket to ask again with, and the outcome once there is one."""
        with self._lock:
            now = time.monotonic()
            self._errands = {t: e for t, e in self._errands.items() if now < e.asked + FORGOTTEN_S}
            if ticket is None or ticket not in self._errands:
                ticket = secrets.token_hex(8)
                self._errands[ticket] = _Errand(work)
            errand = self._errands[ticket]
            errand.asked = now
            if not errand.begun and self._busy < THREADS:
                self._busy += 1
                threading.Thread(target=self._serve, name="errands", daemon=True).start()
        if not wait([errand.outcome], patience_s).done:
            return ticket, None
        with self._lock:
            self._errands.pop(ticket, None)
        return ticket, errand.outcome

    def _serve(self) -> None:
        while errand := self._next():
            errand.context.run(still_wanted.set, errand.is_wanted)
            try:
                errand.outcome.set_result(errand.context.run(errand.work))
            except Unwanted:
                errand.begun = False
            except Exception as error:
                errand.outcome.set_exception(error)

    def _next(self) -> _Errand | None:
        """The newest that is still wanted."""
        with self._lock:
            for errand in reversed(self._errands.values()):
                if not errand.begun and errand.is_wanted():
                    errand.begun = True
                    return errand
            self._busy -= 1
            return None
