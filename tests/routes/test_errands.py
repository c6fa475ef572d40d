import contextvars
import threading

import pytest

import fractaleeg as fe
from fractaleeg.engine.patience import Unwanted, still_wanted
from fractaleeg.routes import errands
from fractaleeg.routes.errands import THREADS, Errands


def test_slow_work_holds_no_request_and_what_nobody_waits_for_is_dropped(monkeypatch):
    desk, gate, begun, seats = Errands(), threading.Event(), [], threading.Semaphore(0)

    def work(n):
        begun.append(n)
        seats.release()
        gate.wait()
        return n

    tickets = []
    for n in range(8):
        ticket, outcome = desk.ask(None, lambda n=n: work(n), 0)
        assert outcome is None
        tickets.append(ticket)
        if n < THREADS:
            seats.acquire()
    later = errands.time.monotonic() + 2 * errands.ABANDONED_S
    monkeypatch.setattr(errands, "time", type("Clock", (), {"monotonic": lambda: later}))
    desk.ask(tickets[5], None, 0)
    gate.set()
    assert desk.ask(tickets[5], None, 60)[1].result() == 5
    assert sorted(begun) == [*range(THREADS), 5]


def test_a_bootstrap_that_nobody_waits_for_is_broken_off():
    x = fe.simulate.ofbm([0.3, 0.7], n_times=2048, seed=0)
    context = contextvars.copy_context()
    context.run(still_wanted.set, lambda: False)
    with pytest.raises(Unwanted):
        context.run(fe.eigenwavelet, x, resamples=50)
