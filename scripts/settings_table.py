"""Writes the table of settings into the manual, from their declarations."""

import re
from pathlib import Path

from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.settings import as_text
from fractaleeg.engine.studies.registry import STUDIES

PAGE = Path(__file__).resolve().parents[1] / "docs/interface.md"


def page_with_settings() -> str:
    of_methods = {
        (name, setting.help)
        for kind in METHODS.values()
        for name, setting in kind.declared().items()
    }
    rows = ["| Of | Setting | Default | Meaning |", "|---|---|---|---|"]
    for owner, kind in (METHODS | STUDIES).items():
        for name, setting in kind.declared().items():
            if owner in METHODS or (name, setting.help) not in of_methods:
                default = f"{as_text(setting.default) or 'none'} {setting.unit}".strip()
                rows.append(f"| `{owner}` | `{name}` | {default} | {setting.help} |")
    between = re.compile(r"(<!-- settings.*?-->\n).*?(<!-- end of settings)", re.DOTALL)
    table = "\n".join(rows)
    return between.sub(lambda found: f"{found[1]}\n{table}\n\n{found[2]}", PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page_with_settings(), "utf-8")
