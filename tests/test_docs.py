import re
import runpy
from pathlib import Path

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
