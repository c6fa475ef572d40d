import io
import random
import shutil
import stat
import struct
import tempfile
import tracemalloc
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.intake import zips
from fractaleeg.engine.intake.zips import is_zip, safe_relative, unpack

DIRECTORY_ENTRY = b"PK\x01\x02"


def zipped(*members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members:
            info = zipfile.ZipInfo(name) if isinstance(name, str) else name
            archive.writestr(info, content, method)
    return buffer.getvalue()


def with_field(content, offset, value):
    """The zip with bytes of its first directory entry replaced."""
    at = content.index(DIRECTORY_ENTRY) + offset
    return content[:at] + value + content[at + len(value) :]


def unpacked(folder, content, **options):
    """The notes, and every file written anywhere near, by its path from the zip's own folder."""
    (folder / "in.zip").write_bytes(content)
    notes = unpack(folder / "in.zip", folder / "deep/out", name="study.zip", **options)
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "in.zip")
    return notes, {f.relative_to(folder / "deep/out").as_posix(): f.read_bytes() for f in files}


def test_a_spreadsheet_or_a_folder_is_no_zip(tmp_path):
    for name in ("a.ZIP", "a.xlsx"):
        (tmp_path / name).write_bytes(zipped(("a", b"")))
    (tmp_path / "folder.zip").mkdir()
    assert [path.name for path in tmp_path.iterdir() if is_zip(path)] == ["a.ZIP"]


@pytest.mark.parametrize(
    "name", ["chb02/chb02_16+.edf", "Zoë Ö/nuit 1 (b).edf", "PN10-4.5.6.edf", ".a..b", "脳波.edf"]
)
def test_ordinary_names_stay_as_they_are(name):
    assert str(safe_relative(name)) == name


@given(
    st.lists(
        st.text() | st.sampled_from([*"/\\. \ud800", "..", "C:", "nul", "COM1", "é" * 200])
    ).map("".join)
)
def test_any_text_becomes_a_path_that_every_system_keeps_inside(text):
    path = safe_relative(text)
    assert path.parts == PureWindowsPath(str(path)).parts != ()
    assert not PureWindowsPath(str(path)).anchor
    assert len(str(path).encode()) < 1000
    for part in path.parts:
        assert len(part.encode()) <= 255
        assert part[-1] not in ". "
        assert not set(part) & set('<>:"|?*\0\n')
        assert part.partition(".")[0].strip().upper() not in ("NUL", "COM1")


def test_members_keep_their_folders_and_finder_files_are_dropped(tmp_path):
    seen = []
    content = zipped(("a/", b""), ("a/x.edf", b"123"), ("a/._x.edf", b"4"), ("__MACOSX/y", b"5"))
    assert unpacked(tmp_path, content, progress=lambda *step: seen.append(step)) == (
        [],
        {"a/x.edf": b"123"},
    )
    assert seen[-1] == (5, 5)


def test_accents_from_a_mac_are_kept(tmp_path):
    content = zipped(("ZoXX.edf", b"1")).replace(b"XX", "ë".encode())
    assert unpacked(tmp_path, content)[1] == {"Zoë.edf": b"1"}


def test_nothing_is_written_outside_the_folder(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    names = ["../a", "..\\..\\b", "C:\\c", f"{tmp_path}/d", "link/e", "x/../../f"]
    notes, files = unpacked(tmp_path, zipped((link, b".."), *((name, b"1") for name in names)))
    assert sorted(name[-1] for name in files) == list("abcdef")
    assert len(notes) == 1
    assert "is a link" in notes[0]


def test_names_that_collide_on_any_system_overwrite_nothing(tmp_path):
    (tmp_path / "deep/out").mkdir(parents=True)
    (tmp_path / "deep/out/a.edf").write_bytes(b"here before")
    names = ["a.edf", "a.edf", "A.EDF", "../a.edf", "a.edf/b", "é", "e\u0301", "c/d", "c"]
    notes, files = unpacked(tmp_path, zipped(*((name, bytes([n])) for n, name in enumerate(names))))
    assert sorted(files.values()) == [*(bytes([n]) for n in range(9)), b"here before"]
    assert len({name.lower() for name in files}) == 10
    assert "now a (2).edf" in notes[0]


@pytest.mark.parametrize(
    ("offset", "value", "cause"),
    [
        (8, b"\1", "encrypted"),
        (10, bytes([zipfile.ZIP_BZIP2]), "unusual method"),
        (16, b"\0\0\0\0", "damaged"),
        (24, struct.pack("<I", 10), "damaged"),
    ],
    ids=["password", "bzip2", "wrong checksum", "understated size"],
)
def test_a_bad_member_is_named_and_stops_no_other(tmp_path, offset, value, cause):
    content = with_field(zipped(("bad", bytes(10**5)), ("good", b"1")), offset, value)
    (note,), files = unpacked(tmp_path, content)
    assert note.startswith("bad in study.zip")
    assert cause in note
    assert files == {"good": b"1"}


def test_zips_inside_are_unpacked_one_level_deep(tmp_path):
    inner = zipped(("Z001.txt", b"12"), ("more.zip", zipped(("deep", b"3"))))
    notes, files = unpacked(tmp_path, zipped(("bonn/Z.zip", inner), ("bonn/S.zip", b"cut")))
    assert files == {"bonn/Z/Z001.txt": b"12"}
    assert [note.split()[0] for note in notes] == ["more.zip", "bonn/S.zip"]


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_MEMBERS", 2, "more files"),
        ("MAX_UNPACKED_BYTES", 10**6, "the limit is"),
        ("ANY_RATIO_BYTES", 10**6, "200 times its size"),
        ("SPARE_BYTES", 10**12 - 10**6, "Make room"),
    ],
)
def test_a_zip_past_a_limit_leaves_no_file(tmp_path, monkeypatch, nested, limit, value, words):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**12))
    monkeypatch.setattr(zips, limit, value)
    content, seen = zipped(*((name, bytes(10**6)) for name in "abc")), []
    if nested:
        content = zipped(("first", b"1"), ("inner.zip", content))
    with pytest.raises(InputError, match=f"^study.zip .*{words}"):
        unpacked(tmp_path, content, progress=lambda done, _: seen.append(done))
    assert bool(seen) == nested
    assert not list((tmp_path / "deep/out").iterdir())


def test_a_huge_table_of_contents_is_refused_unread(tmp_path):
    size = zips.MAX_DIRECTORY_BYTES + 1
    end = struct.pack("<4s4H2IH", b"PK\x05\x06", 0, 0, 1, 1, size, 0, 0)
    with pytest.raises(InputError, match="more files"):
        unpacked(tmp_path, bytes(size) + end)


def test_a_large_member_passes_through_little_memory(tmp_path):
    (tmp_path / "in.zip").write_bytes(zipped(("flat.edf", bytes(50 * 10**6))))
    tracemalloc.start()
    try:
        unpack(tmp_path / "in.zip", tmp_path, name="in.zip")
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()
    assert (tmp_path / "flat.edf").stat().st_size == 50 * 10**6


def test_what_is_no_zip_or_is_gone_is_named(tmp_path):
    with pytest.raises(InputError, match=r"study\.zip is no zip"):
        unpacked(tmp_path, b"<html>")
    with pytest.raises(InputError, match=r"gone\.zip could not be unpacked"):
        unpack(tmp_path / "gone.zip", tmp_path, name="gone.zip")


def test_an_altered_zip_gives_true_contents_or_our_own_error():
    rng = random.Random(0)
    whole = zipped(("é/a", b"x" * 99), ("b.zip", zipped(("c", b"x" * 99))))
    for _ in range(400):
        content = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(len(content))] = rng.randrange(256)
        with tempfile.TemporaryDirectory() as folder, suppress(InputError):
            for data in unpacked(Path(folder), content)[1].values():
                assert data in (b"x" * 99, zipped(("c", b"x" * 99)))


@given(
    st.lists(st.tuples(st.text(max_size=12), st.binary(max_size=30)), max_size=4),
    st.integers(0, 400),
    st.integers(0, 40),
    st.binary(max_size=8),
)
@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_any_members_with_any_splice_unpack_inside_or_give_our_own_error(members, at, cut, put):
    whole = zipped(*((f"a{name}", data) for name, data in members))
    with tempfile.TemporaryDirectory() as temporary, suppress(InputError):
        path, folder = Path(temporary, "a.zip"), Path(temporary, "out")
        path.write_bytes(whole[:at] + put + whole[at + cut :])
        unpack(path, folder, name="a.zip")
        assert set(Path(temporary).iterdir()) == {path, folder}
        held = {file.read_bytes() for file in folder.rglob("*") if file.is_file()}
        assert held <= {data for _, data in members}
