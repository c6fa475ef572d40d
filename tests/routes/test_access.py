import os
import re
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from making import eeg_like, write_edf

from fractaleeg import InputError
from fractaleeg.app import create_app
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.pages.common.actions import ACTIONS
from fractaleeg.routes import login
from fractaleeg.routes.access import Access, access_from
from fractaleeg.routes.services import Services, services

PASSWORD = "correct hörse"
PUBLIC = "https://eeg.example"


@pytest.fixture
def server(tmp_path):
    (tmp_path / "allowed").mkdir()
    access = Access("127.0.0.1", PASSWORD, (PUBLIC,), (tmp_path / "allowed",))
    with closing(Services(Workspace(allowed=access.allowed_folders), workers=1)) as running:
        yield create_app(running, access).server


@pytest.fixture
def clock(monkeypatch):
    """Time that passes only when someone sleeps."""
    now = [time.time()]
    fake = SimpleNamespace(time=lambda: now[0], monotonic=lambda: now[0])
    fake.sleep = lambda seconds: now.__setitem__(0, now[0] + seconds)
    monkeypatch.setattr(login, "time", fake)
    return fake


def log_in(client, password=PASSWORD, **more):
    return client.post("/_/login", data={"password": password, **more})


@pytest.mark.parametrize(
    ("host", "urls"), [("0.0.0.0", []), ("::", []), ("", []), ("localhost", [PUBLIC])]
)
def test_other_addresses_need_a_password(host, urls, monkeypatch):
    monkeypatch.setenv("FRACTALEEG_PASSWORD", " ")
    with pytest.raises(InputError, match="FRACTALEEG_PASSWORD"):
        access_from(host, None, urls, [])
    monkeypatch.setenv("FRACTALEEG_PASSWORD", PASSWORD)
    assert access_from(host, None, urls, []).password == PASSWORD
    assert "FRACTALEEG_PASSWORD" not in os.environ


def test_a_password_file_may_come_from_windows(tmp_path):
    (file := tmp_path / "secret").write_text(f"{PASSWORD}\r\n", "utf-8-sig")
    access = access_from("localhost", file, ["HTTPS://eeg.example:443/"], [])
    assert (access.password, access.origins) == (PASSWORD, (PUBLIC,))
    assert PASSWORD not in repr(access)
    file.write_text("\n")
    with pytest.raises(InputError, match="secret must hold"):
        access_from("localhost", file, [], [])


def test_the_password_guards_every_route(server):
    client, rules = server.test_client(), list(server.url_map.iter_rules())
    assert len(rules) > 20
    for rule in rules:
        for method in rule.methods:
            response = client.open(re.sub("<.*?>", "1", rule.rule), method=method)
            assert response.status_code == 401, rule
    assert client.get("/assets/base.css").status_code == 401
    assert log_in(client).status_code == 303
    assert client.get("/_dash-layout").status_code == 200
    assert server.test_client().get("/_dash-layout").status_code == 401


def test_a_session_ends_on_logging_out_and_after_half_a_day(server, clock):
    client = server.test_client()
    cookie = log_in(client).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    client.post("/_/logout")
    copied = server.test_client(use_cookies=False)
    assert copied.get("/", headers={"Cookie": cookie.split(";")[0]}).status_code == 401
    log_in(client)
    clock.sleep(13 * 3600)
    assert client.get("/").status_code == 401


@pytest.mark.slow
def test_failures_are_slowed_even_for_the_right_password(server, clock):
    client, start = server.test_client(), clock.time()
    assert [log_in(client, "guess").status_code for _ in range(6)] == [401] * 5 + [429]
    assert clock.time() - start == 5
    assert log_in(client).status_code == 429
    guesses = 0
    while clock.time() < start + 3600:
        guesses += log_in(client, "guess").status_code == 401
        clock.sleep(5)
    assert guesses < 70
    clock.sleep(60)
    assert log_in(client).status_code == 303


@pytest.mark.parametrize(
    "target", ["//site.example", "/\\site.example", "/\t/site.example", "http://site.example"]
)
def test_logging_in_leads_to_this_server_alone(server, target):
    client = server.test_client()
    assert log_in(client, next=target).location == "/"
    assert log_in(client, next="/compare?window=5").location == "/compare?window=5"


def test_the_proxys_name_is_ours_and_others_stay_foreign(server):
    def attempt(host, origin):
        headers = {"Host": host, "Origin": origin}
        return server.test_client().post("/_/login", data={"password": PASSWORD}, headers=headers)

    assert "Secure" in attempt("eeg.example", PUBLIC).headers["Set-Cookie"]
    assert attempt("127.0.0.1:8050", PUBLIC).status_code == 303
    assert attempt("site.example", PUBLIC).status_code == 400
    assert attempt("eeg.example", "https://site.example").status_code == 403


def test_on_all_interfaces_numbers_are_ours_but_names_are_not():
    assert Access("0.0.0.0", PASSWORD).knows("192.0.2.7")
    assert not Access("0.0.0.0", PASSWORD).knows("site.example")
    assert not Access("192.0.2.7", PASSWORD).knows("192.0.2.8")


def test_imports_keep_to_the_allowed_folders(server, tmp_path):
    allowed, private = tmp_path / "allowed", tmp_path / "allowed-not"
    private.mkdir()
    write_edf(allowed / "open.edf", eeg_like(1, 2))
    (allowed / "link.edf").symlink_to(write_edf(private / "secret.edf", eeg_like(1, 2, seed=1)))
    (allowed / "door").symlink_to(private)
    with server.app_context():
        for path in (
            private,
            private / "absent",
            allowed / "../allowed-not",
            allowed / "door",
            "~",
        ):
            for name in ("add-folder", "relink"):
                with pytest.raises(InputError, match="not in a folder that this server allows"):
                    ACTIONS[name](1, {"path": str(path), "subject": ""})
        ACTIONS["add-folder"](0, {"path": str(allowed), "subject": ""})
        (activity,) = services().activities.listed()
        while not activity.report:
            time.sleep(0.02)
        assert [entry.name for entry in services().library.catalog.all_entries()] == ["open.edf"]
        assert "link.edf" in activity.report.problems[0]
