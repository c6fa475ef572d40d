import pytest
from making import eeg_like, write_edf


@pytest.fixture
def content(tmp_path):
    return write_edf(tmp_path / "a.edf", eeg_like(3, 20)).read_bytes()


def begin(client, content, name="chb07_01.edf", fingerprint="f"):
    facts = {"name": name, "size": len(content), "fingerprint": fingerprint}
    reply = client.post("/_/uploads", data=facts).json
    return f"/_/uploads/{reply['id']}", reply["received"]


def finish(client, url, name="chb07_01.edf"):
    return client.post("/_/imports", data={"id": url.rpartition("/")[2], "name": name})


def upload(client, content, name):
    url, _ = begin(client, content, name)
    client.put(f"{url}?offset=0", data=content)
    return finish(client, url, name)


def test_an_interrupted_upload_leaves_no_recording_and_goes_on_later(client, library, content):
    url, _ = begin(client, content)
    client.put(f"{url}?offset=0", data=content[:9000])
    assert finish(client, url).status_code == 409
    assert library.catalog.subjects() == []
    assert begin(client, content, fingerprint="another file")[1] == 0
    assert begin(client, content) == (url, 9000)
    repeated = client.put(f"{url}?offset=0", data=content[:9000])
    assert (repeated.status_code, repeated.json) == (409, {"received": 9000})
    client.put(f"{url}?offset=9000", data=content[9000:])
    added = finish(client, url).json
    assert added["subject"] == "chb07"
    assert library.catalog.entry(added["recording"]).file.path.read_bytes() == content


def test_a_file_that_is_no_edf_is_refused_by_name_and_leaves_nothing(client, library):
    reply = upload(client, b"<html>Sign in</html>" * 50, "night.edf")
    assert reply.json["problems"][0].startswith("night.edf is not")
    assert [*library.incoming.iterdir(), *library.uploads.iterdir()] == []


def test_a_file_name_never_becomes_a_path(client, library, content):
    entry = library.catalog.entry(upload(client, content, "../../x.edf").json["recording"])
    assert entry.name == "x.edf"
    assert entry.file.path.resolve().parent.parent == library.uploads


def test_a_file_too_large_for_the_disk_is_refused_at_once(client):
    reply = client.post("/_/uploads", data={"name": "a.edf", "size": 10**18, "fingerprint": "f"})
    assert "Make room" in reply.json["error"]
