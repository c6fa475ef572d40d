import contextvars
import threading

import pytest
from making import eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.patience import Unwanted, still_wanted
from fractaleeg.routes import cleaning, errands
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


def test_a_slow_route_answers_with_a_ticket_and_then_with_its_reply(
    client, library, tmp_path, monkeypatch
):
    library.add(write_edf(tmp_path / "a.edf", eeg_like(4, 20)), "s")
    gate, find = threading.Event(), cleaning.unjudged_findings
    monkeypatch.setattr(cleaning, "unjudged_findings", lambda *a: gate.wait() and find(*a))
    path = "/_/recordings/1/findings"
    reply = client.get(path, headers={"X-Ticket": "new"})
    assert reply.status_code == 202
    gate.set()
    while reply.status_code == 202:
        reply = client.get(path, headers={"X-Ticket": reply.headers["X-Ticket"]})
    assert (reply.json["bad"], reply.json["mains_hz"]) == ([], None)
    assert client.get("/_/recordings/9/findings", headers={"X-Ticket": "new"}).status_code == 422
