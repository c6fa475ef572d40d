import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from making import write_edf

import fractaleeg as fe
from fractaleeg.components.glossary import anchor, terms_in
from fractaleeg.components.setting_labels import LABELS
from fractaleeg.engine.explore.scaling.parts import Looking
from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.studies.registry import STUDIES
from fractaleeg.pages.common.actions import ACTIONS
from fractaleeg.pages.common.study_view import VIEWS
from fractaleeg.pages.help import CONTENTS
from fractaleeg.pages.shell import PAGES

ROOT = Path(__file__).resolve().parents[1]


def test_the_manual_lists_the_settings_as_they_are_declared():
    script = runpy.run_path(str(ROOT / "scripts/settings_table.py"))
    written = script["PAGE"].read_text("utf-8")
    assert written == script["page_with_settings"](), "run scripts/settings_table.py"
    assert "| `compare` | `shams` | 999 |" in written


def test_every_link_in_the_manual_leads_to_a_file():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def python_of(name):
    return "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)
    )


def test_help_lists_every_page_of_the_manual_and_every_link_finds_its_section():
    pages = {page.stem: page.read_text("utf-8") for page in ROOT.glob("docs/*.md")}
    assert sorted(topic for group in CONTENTS.values() for topic in group) == sorted(pages)
    for name, text in pages.items():
        for target, section in re.findall(r"\]\((?:([\w-]+)\.md)?#([^)]+)\)", text):
            headings = re.findall(r"(?m)^##+ .*", pages[target or name])
            assert section in map(anchor, headings), (name, target, section)


def test_every_setting_has_a_label():
    kinds = [*METHODS.values(), *STUDIES.values(), Looking]
    assert {name for kind in kinds for name in kind.declared()} <= set(LABELS)


def test_terms_are_found_as_whole_words_and_not_in_names():
    text = "Eigenvalue H and c2 rose (held-out AUC 0.9) in “H”, at 10 Hz in H.edf and C2-c1."
    assert [term.name for term in terms_in(text)] == ["Eigenvalue H", "c2", "Held out", "AUC"]


@pytest.mark.slow
def test_the_python_tutorial_finds_what_it_planted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(python_of("docs/tutorial-python.md"), names := {})
    found = names["result"].to_dict()
    assert names["h"] == pytest.approx(0.6, abs=0.08)
    assert found["outcome"] == "differs"
    assert found["features"]["h_univariate"]["difference"] == pytest.approx(-0.2, abs=0.05)
    assert len((tmp_path / "subjects.csv").read_text().splitlines()) == 1 + 8


def test_the_contributors_example_becomes_a_method_a_study_and_a_page(
    library, tmp_path, monkeypatch
):
    for registry, key in ((VIEWS, "/pace"), (ACTIONS, "demo-pace")):
        monkeypatch.setitem(registry, key, None)  # so that the example's entry goes again
    exec(python_of("docs/contributing.md"), names := {"__name__": "builtins"})
    monkeypatch.setitem(STUDIES, "pace", names["Pace"])
    monkeypatch.setitem(PAGES, "/pace", names["PAGE"])
    wave = 50 * np.sin(2 * np.pi * 10.1 * np.arange(20 * 256) / 256)
    library.add(write_edf(tmp_path / "a.edf", wave[None]), "s")
    result = fe.study("pace")
    # A sine's mobility is its frequency.
    assert result.to_dict()["subjects"] == {"s": pytest.approx(10.1, rel=0.01)}
    assert "Median mobility" in result._repr_html_()
