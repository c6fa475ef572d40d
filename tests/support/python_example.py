"""The Python interface from end to end, as a user's script. Takes the folder of the Siena clips."""

import sys
from pathlib import Path

import fractaleeg as fe

siena = Path(sys.argv[1])
clip = siena / "PN00/PN00-1_baseline.edf"
patients = sorted(folder.name for folder in siena.glob("PN*"))

table = fe.features(clip, "eigenwavelet", window=4, clean="auto")
assert table.start.nunique() == fe.read(clip).duration_s // 4
assert 0 < table.query("feature == 'h_univariate'").value.median() < 2

with fe.Library("library", workers=2) as lib:
    lib.add(clip, subject="p1", label="rest", group="control")
    lib.add(siena)

    recordings = lib.recordings()
    assert set(recordings.recording) == {file.name for file in siena.rglob("*.edf")}
    assert {"Fp1", "Cz"} <= {label.removeprefix("EEG ") for label in lib.channels().channel}
    seizures = lib.marks().query("seizure")
    assert sorted(seizures.recording) == sorted(file.name for file in siena.rglob("*_ictal.edf"))

    table = lib.features(["p1"], "dfa")
    assert table[["subject", "group", "state"]].drop_duplicates().to_numpy().tolist() == [
        ["p1", "control", "rest"]
    ]

    result = lib.study("contrast", patients, states=("interictal", "ictal"))

assert sorted(set(result.tables["subjects"].subject)) == patients
assert result.tables["wide"].subject.tolist() == patients
assert result.figures["difference"].data
assert all(figure.data for figure in result.figures.values()) and result.figures
assert "PN00" in result._repr_html_()
result.save_report("out.html")

print(fe.__file__)
