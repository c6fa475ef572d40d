import pytest

from fractaleeg import InputError
from fractaleeg.routes.guards import listen


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:8050", 200), ("127.0.0.1", 200), ("[::1]:80", 200), ("localhost.example", 400)],
)
def test_only_loopback_names_are_served(client, host, status):
    assert client.get("/", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("path", ["/_/uploads", "/_dash-update-component"])
@pytest.mark.parametrize("origin", ["http://site.example", "http://localhost:1", "null"])
def test_another_site_may_not_write(client, path, origin):
    assert client.post(path, headers={"Origin": origin}).status_code == 403


def test_a_busy_port_is_named_unless_any_will_do():
    with listen("127.0.0.1", 0, or_any=False) as first:
        port = first.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port}"):
            listen("127.0.0.1", port, or_any=False)
        with listen("127.0.0.1", port, or_any=True) as second:
            assert second.getsockname()[1] != port
