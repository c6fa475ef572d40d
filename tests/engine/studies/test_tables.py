"""One battery over every study's tables and figures."""

import csv
import json
import pickle
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from making import eeg_like, write_edf
from plotly.graph_objects import Figure

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.settings import as_text
from fractaleeg.engine.simulate import demos
from fractaleeg.engine.studies.registry import STUDIES

TIDY = ["subject", "group", "recording", "state", "start", "channel", "feature", "value", "flag"]
# Subjects and their groups, which a spreadsheet would take for a formula or a number.
PEOPLE = {"=1+1": "007", "007": "=2+2"}


def seizures(seed):
    for n in range(4):
        marks = [(60, 60, "Seizure")] * (n == 3)
        yield {"samples": eeg_like(3, 120, seed=10 * seed + n), "marks": marks}


def hours(seed):
    marks = [(onset, 30, "Seizure") for onset in range(1500, 9000, 1300)]
    yield {"samples": eeg_like(3, 9000, seed=seed, sfreq=128), "sfreq": 128, "marks": marks}


def labelled(labels, seconds, seed):
    for n, label in enumerate(labels):
        start = f"2020-01-{n + 1:02} 09:00"
        yield {"samples": eeg_like(2, seconds, seed=20 * seed + n), "label": label, "start": start}


def two_kinds(seed):
    for made in demos.two_kinds_of_seizure(seed, n_seizures=4):
        marks = [(*made.seizures[0], "Seizure")]
        yield {"samples": made.samples[:3], "sfreq": made.sfreq, "marks": marks}


def bursts(seed):
    for n in range(3):
        x = eeg_like(3, 200, seed=10 * seed + n) / 4
        x[0, 100 * 256 : 130 * 256] *= 8
        yield {"samples": x, "marks": [(100, 30, "Seizure")] * (n > 0)}


FORECAST = {"preictal": 360, "lead_gap": 600, "interictal_gap": 400, "interictal_length": 300}
CASES = {
    "contrast": (partial(labelled, ["@a", "007"], 20), {}),
    "compare": (seizures, {"window": 5, "states": ("interictal", "ictal"), "repeats": 5}),
    "find": (bursts, {}),
    "clusters": (two_kinds, {"n_clusters": 2, "surrogates": 19}),
    "forecast": (hours, {**FORECAST, "persistence": 300, "sets": ("FS1", "band_power")}),
    "classify": (partial(labelled, ["@a", "007"] * 4, 10), {"repeats": 3, "shuffles": 19}),
    "states": (partial(labelled, ["@a", "007"] * 2, 120), {"shifts": 39}),
    "longterm": (partial(labelled, ["@a", "007"], 480), {"baseline": "@a"}),
    "stability": (None, {"epochs": 10}),
    "redundancy": (seizures, {}),
    "sweep": (seizures, {}),
}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    """Runs a study once, on two small subjects."""
    done = {}

    def run(name):
        if name not in done:
            recordings, settings = CASES[name]
            folder = tmp_path_factory.mktemp(name)
            with closing(Workspace(folder / "library")) as library:
                for seed, (subject, group) in enumerate(PEOPLE.items() if recordings else ()):
                    for n, options in enumerate(recordings(seed)):
                        label = options.pop("label", "")
                        path = write_edf(folder / f"+{seed}_{n}.edf", **options)
                        library.add(path, subject, label=label, group=group)
            result = fe.study(name, library=library.root, **settings)
            assert not result.refusals, result.notes()
            done[name] = SimpleNamespace(result=result, library=library.root, settings=settings)
        return done[name]

    return run


QUICK = ("compare", "clusters")
NAMES = {n: pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in STUDIES}
every_study = pytest.mark.parametrize("name", list(NAMES.values()))
of_subjects = pytest.mark.parametrize(
    "name", [NAMES[n] for n in STUDIES if STUDIES[n].takes_subjects]
)


@every_study
def test_every_table_has_rows_a_title_and_titled_columns(studied, name):
    tables = studied(name).result.tables
    assert {"values", "wide", "wide_channels"} < set(tables)
    for key, table in tables.items():
        assert len(table), key
        assert table.attrs["title"]
        assert all(table.attrs["columns"][column]["title"] for column in table.columns)


@every_study
def test_values_are_tidy_and_a_missing_one_has_a_flag(studied, name):
    values = studied(name).result.tables["values"]
    assert list(values.columns) == TIDY
    assert values.value.notna().any()
    assert (values.value.isna() == (values.flag != "")).all()
    assert not values.duplicated(TIDY[:-2]).any()


@of_subjects
def test_a_wide_table_has_a_row_for_each_subject_and_names_that_spss_takes(studied, name):
    for key in ("wide", "wide_channels"):
        wide = studied(name).result.tables[key]
        assert list(zip(wide.subject, wide.group, strict=True)) == sorted(PEOPLE.items())
        assert wide.columns.str.fullmatch(r"[A-Za-z]\w{0,63}").all()
        assert wide.columns.str.casefold().is_unique
        assert set(wide.dtypes.iloc[2:]) == {np.dtype(float)}


@of_subjects
def test_wide_holds_the_medians_of_the_tidy_values_and_their_mean_over_channels(studied, name):
    tables = studied(name).result.tables
    medians = tables["values"].groupby(["subject", "feature", "state", "channel"]).value.median()
    means = medians.groupby(["subject", "feature", "state"]).mean()
    for key, expected in (("wide_channels", medians), ("wide", means)):
        wide = tables[key].set_index("subject")
        columns = {about["title"]: column for column, about in wide.attrs["columns"].items()}
        for (subject, *parts), value in expected.items():
            found = wide.loc[subject, columns[", ".join(filter(None, parts))]]
            assert found == pytest.approx(value, nan_ok=True)


@every_study
def test_the_command_writes_every_table_whole_and_text_stays_text(studied, run, tmp_path, name):
    case, folder = studied(name), tmp_path / "new" / "tables"
    settings = [f"--set={key}={as_text(value)}" for key, value in case.settings.items()]
    assert run("study", name, *settings, "--library", case.library, "--tables", folder)[0] == 0
    assert {path.stem for path in folder.glob("*.csv")} == {*case.result.tables, "columns"}
    described = pd.read_csv(folder / "columns.csv")
    for key, table in case.result.tables.items():
        with (folder / f"{key}.csv").open(encoding="utf-8-sig", newline="") as file:
            head, *rows = csv.reader(file)
        assert len(head) == len(table.columns) == (described.table == key).sum()
        assert not any(cell.startswith(tuple("=+-@")) for cell in head)
        for column, cells in zip(table, zip(*rows, strict=True), strict=True):
            if column in ("subject", "group", "state", "label", "recording"):
                assert table[column].dtype == "str"
            if table[column].dtype == "str":
                texts = table[column].fillna("")
                assert list(cells) == [f"'{t}" if t[:1] in set("=+-@") else t for t in texts]
            elif table[column].dtype == float:
                np.testing.assert_array_equal([float(c or "nan") for c in cells], table[column])
        if "subject" in table and STUDIES[name].takes_subjects:
            assert set(table.subject) & set(PEOPLE)


@every_study
def test_figures_are_valid_plotly_figures_with_data(studied, name):
    figures = studied(name).result.figures
    assert figures
    for key, figure in figures.items():
        assert isinstance(figure, Figure)
        assert json.loads(figure.to_json())["data"], key


@every_study
def test_a_result_has_a_report_and_survives_pickling(studied, name):
    result = studied(name).result
    again = pickle.loads(pickle.dumps(result))
    assert again.to_dict() == result.to_dict()
    assert again.tables["values"].equals(result.tables["values"])
    assert again._repr_html_().count("data-figure=") == len(result.figures)


def test_compares_values_are_the_estimators_own_on_the_windows_samples(studied):
    case = studied("compare")
    values = case.result.tables["values"].query("subject == '007' and feature == 'h_eigen'")
    assert values.groupby("state").size().to_dict() == {"ictal": 12 * 3, "interictal": 72 * 3}
    recording = fe.read(case.library.parent / "+1_3.edf")
    expected = fe.eigenwavelet([recording.samples(n, 65, 70) for n in range(3)]).h_eigen
    found = values.query("state == 'ictal' and start == 65").value
    assert found.tolist() == pytest.approx(expected)


def test_the_clusters_table_says_which_seizure_is_in_which_cluster(studied):
    result = studied("clusters").result
    table = result.tables["seizures"]
    # The kinds that were planted take turns.
    kinds = table.groupby("cluster").recording.agg(sorted).tolist()
    assert sorted(kinds) == [
        ["+0_0.edf", "+0_2.edf", "+1_0.edf", "+1_2.edf"],
        ["+0_1.edf", "+0_3.edf", "+1_1.edf", "+1_3.edf"],
    ]
    keys = ["subject", "recording", "onset", "duration", "cluster"]
    printed = [[seizure[key] for key in keys] for seizure in result.to_dict()["seizures"]]
    assert table[keys].to_numpy().tolist() == printed


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if CASES[name][0]])
def test_every_study_of_recordings_runs_cleaned_and_in_another_montage(studied, name):
    found = fe.study(
        name, library=studied(name).library, clean="auto", montage="average", **CASES[name][1]
    )
    assert not found.refusals, found.notes()
    assert (found.settings["clean"], found.settings["montage"]) == ("auto", "average")
    said = any(note.startswith("Cleaning left out") for note in found.to_dict()["messages"])
    assert said == (name != "find")  # which masks no muscle
    assert found.figures and len(found.tables["values"])
