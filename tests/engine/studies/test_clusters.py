import json

import numpy as np
import pytest
from imagining import drift, entry, imagine, within_level
from making import eeg_like, write_edf
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import pdist, squareform
from scipy.stats import mannwhitneyu, spearmanr
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_score

import fractaleeg as fe
from fractaleeg.engine.compute.workbench import Workbench
from fractaleeg.engine.errors import SettingError
from fractaleeg.engine.intake.demo import add_demo
from fractaleeg.engine.studies.clusters.study import Clusters, first_component
from fractaleeg.engine.studies.clusters.trees import Tree


def test_the_demos_two_kinds_are_found_where_line_length_finds_none(library, run):
    (name,) = add_demo(library, "clusters")
    status, out, _ = run("study", "clusters", name, "--json")
    found = json.loads(out)
    assert (status, found["outcome"], found["n_clusters"]) == (0, "above chance", 2)
    assert adjusted_rand_score([0, 1] * 8, [s["cluster"] for s in found["seizures"]]) == 1
    assert found["p_kinds"]["line_length"] > 0.05
    assert all(s["simulated"] and s["onset"] == 70 for s in found["seizures"])
    clusters = [s["cluster"] for s in found["seizures"]]
    expected = silhouette_score(found["distances"], clusters, metric="precomputed")
    assert found["silhouette"] == pytest.approx(expected)
    # 60 s before and 10 s after the seizure, in epochs of 2 s.
    lengths = np.array([(s["duration"] + 70) // 2 for s in found["seizures"]])
    shorter = fe.study("clusters", name, normalise=True, n_clusters=5).to_dict()
    assert np.array(shorter["distances"]) * (lengths[:, None] + lengths) == pytest.approx(
        np.array(found["distances"])
    )
    assert {s["cluster"] for s in shorter["seizures"]} == {1, 2, 3, 4, 5}
    assert fe.study("clusters", name, height=0).to_dict()["n_clusters"] == 16
    doubled = np.array(fe.study("clusters", name, steps="symmetric2").to_dict()["distances"])
    assert (doubled > np.array(found["distances"]))[np.triu_indices(16, 1)].all()


def one_kind(seed):
    """Seizures of one shape that vary in strength and widely in length, on drifting noise."""
    rng = np.random.default_rng(seed)
    lengths = 40 * rng.lognormal(0, rng.uniform(0.1, 0.7), rng.integers(6, 20))
    entries = [entry(200 + n, seizures=[(100, n)], channels=["C3-P3", "C4-P4"]) for n in lengths]
    spread, memory = rng.uniform(0, 1.5), rng.uniform(0.3, 5)
    strength = {e.id: 2 + spread * rng.normal() for e in entries}

    def values(recording, starts, columns):
        progress = np.clip((starts - 100) / recording.seizures[0].duration, 0, 1)
        shape = strength[recording.id] * np.sin(np.pi * progress)
        return shape[:, None] + drift(rng, (len(starts), len(columns)), memory)

    return imagine(Clusters(surrogates=39, seed=seed), [entries], values)


@pytest.mark.slow
def test_seizures_of_one_kind_are_split_no_more_often_than_the_level_allows():
    assert within_level(one_kind(seed).outcome for seed in range(200))


@pytest.mark.parametrize("seed", range(5))
def test_cuts_and_silhouettes_agree_with_scipy_and_scikit_learn(seed):
    pairs = pdist(np.random.default_rng(seed).standard_normal((14, 3)))
    tree = Tree(squareform(pairs))
    for n, score in tree.silhouettes.items():
        expected = cut_tree(linkage(pairs, "complete"), n).ravel()
        assert adjusted_rand_score(expected, tree.clusters(n)) == 1
        assert score == pytest.approx(
            silhouette_score(tree.distances, expected, metric="precomputed")
        )
    assert [tree.n_clusters_at(tree.height_for(n)) for n in range(1, 15)] == list(range(1, 15))
    assert (set(tree.clusters(1)), len(set(tree.clusters(14)))) == ({1}, 14)


def test_the_first_component_rises_with_the_channels():
    rng = np.random.default_rng(0)
    common = rng.standard_normal(200)
    values = (common[:, None] + rng.standard_normal((200, 4))) * [1, 10, 100, 0.1] + 7
    for sign in (1, -1):
        scores, shares = first_component(sign * values)
        peer = PCA().fit((values - values.mean(axis=0)) / values.std(axis=0, ddof=1))
        assert shares == pytest.approx(peer.explained_variance_ratio_)
        assert scores.var(ddof=1) == pytest.approx(peer.explained_variance_[0])
        assert sign * np.corrcoef(scores, common)[0, 1] > 0.8


def test_duration_is_tested_between_groups_over_seizures_and_over_subjects():
    lengths = [[20, 22, 24], [30, 32, 34], [60, 62, 64], [70, 72, 74]]
    subjects = [[entry(300, seizures=[(100, n)]) for n in each] for each in lengths]
    rng = np.random.default_rng(0)
    result = imagine(
        Clusters(surrogates=19),
        subjects,
        lambda _, starts, columns: rng.standard_normal((len(starts), len(columns))),
        groups=["good", "good", "bad", "bad"],
    )
    test = result.duration_test
    assert test.medians_s == {"bad": 67, "good": 27}
    assert test.p_seizures == pytest.approx(mannwhitneyu(*np.reshape(lengths, (2, 6))).pvalue)
    assert test.p_subjects == pytest.approx(2 / 6)  # the two most extreme of six divisions
    apart = pdist(np.reshape(lengths, (-1, 1)))
    expected = spearmanr(squareform(result.trees.own.distances), apart).statistic
    assert result.follows_duration[0] == pytest.approx(expected)


def test_referential_channels_become_bipolar_and_only_the_clips_are_computed(library, tmp_path):
    samples = eeg_like(4, 1500)
    marks = [(onset, 20, "Seizure") for onset in (200, 600, 1300)]
    path = write_edf(tmp_path / "a.edf", samples, ["Fp1", "F3", "C3", "P3"], marks=marks)
    library.add(path, "a")
    (part,) = fe.study("clusters").parts
    assert part.channels == ("Fp1-F3", "F3-C3", "C3-P3")
    recording, first = fe.read(path), part.seizures[0]
    assert (first.start[0], first.end[-1]) == (140, 228)
    difference = recording.samples(1, 140, 144) - recording.samples(2, 140, 144)
    assert first.values[0, 1] == pytest.approx(fe.chhabra_jensen(difference).width)
    (plan, _) = Clusters().plans(Workbench(library.cache), None, library.catalog.all_entries())
    assert sum(chunk.run.size for chunk in plan.chunks) * 4 == 120 + 240 + 240
    assert fe.study("clusters", montage="recorded").parts[0].channels == ("Fp1", "F3", "C3", "P3")


def test_too_few_seizures_get_a_sentence(library, tmp_path, run):
    marks = [(10, 20, "Seizure"), (70, 20, "Seizure")]
    library.add(write_edf(tmp_path / "a.edf", eeg_like(2, 120), marks=marks), "two")
    library.add(write_edf(tmp_path / "b.edf", eeg_like(2, 20)), "none")
    status, out, err = run("study", "clusters")
    assert status == 1
    assert "A tree needs 3 seizures, and these subjects have 2: mark 1 more" in out
    assert "none has no seizure with an onset and an end" in err
    assert json.loads(run("study", "clusters", "--json")[1])["silhouette"] is None
    with pytest.raises(SettingError, match="Give only one"):
        Clusters(n_clusters=2, height=3)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "n_seizures"), [("chbmit-2ch", 67), ("siena", 29)])
def test_every_real_seizure_is_a_leaf(shared, run, folder, n_seizures):
    run("add", shared / "data" / folder)
    found = fe.study("clusters", surrogates=19).to_dict()
    assert np.shape(found["distances"]) == (n_seizures, n_seizures)
    assert found["follows_duration"]["width"] > 0.2  # plain DTW grows with length


def test_as_recommended_a_distance_is_the_city_block_warping_of_all_channels():
    """Seizures that are constant in time: every step costs the same, whatever the path."""
    levels = np.array([[0, 0, 0], [0, 1, 0.5], [5, 5, 5], [5, 6, 5]], float)
    entries = [
        entry(100, seizures=[(20, 12 + 8 * n)], channels=("F3-C3", "C3-P3", "P3-O1"))
        for n in range(4)
    ]
    own = dict(zip([e.id for e in entries], levels, strict=True))

    def values(recording, starts, columns):
        return np.tile(own[recording.id] + (columns[0].feature == "line_length"), (len(starts), 1))

    study = Clusters.from_values({"preset": "recommended"})
    found = imagine(study, [entries[:2], entries[2:]], values).to_dict()
    steps = np.add.outer(*[3 + 2 * np.arange(4)] * 2)
    expected = np.abs(levels[:, None] - levels).sum(axis=-1) * (steps - 1) / steps
    np.testing.assert_allclose(found["distances"], expected)
    assert found["same_subject"] == {
        "n": 4,
        "n_own": 4,
        "n_control": 4,
        "by_chance": pytest.approx(1 / 3),
    }


@pytest.mark.slow
def test_a_real_seizure_is_most_like_another_of_the_same_patient(shared, run):
    run("add", shared / "data/chbmit-18ch")
    found = fe.study("clusters", preset="recommended").to_dict()
    distances = np.array(found["distances"]) + np.diag([np.inf] * len(found["seizures"]))
    subjects = np.array([seizure["subject"] for seizure in found["seizures"]])
    assert np.mean(subjects[distances.argmin(axis=1)] == subjects) >= 0.9
    assert "does not show that one patient has several kinds" in found["verdict"]
