"""Writes the table of settings into the manual, from their declarations."""

import re
from dataclasses import fields
from pathlib import Path

from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.settings import as_text
from fractaleeg.engine.studies.method_study import FeatureStudy, MethodStudy
from fractaleeg.engine.studies.registry import STUDIES

PAGE = Path(__file__).resolve().parents[1] / "docs/interface.md"


def _owners(names: list[str]) -> str:
    words = []
    for kinds, word in ((METHODS, "every method"), (STUDIES, "every study")):
        own, rest = ([f"`{n}`" for n in kinds if (n in names) == has] for has in (True, False))
        if len(rest) >= len(own):
            words += own
        else:
            words.append(f"{word} but {', '.join(rest)}" if rest else word)
    return "; ".join(words)


def own_settings(kind: type) -> set[str]:
    return {field.name for field in fields(kind)}


def page_with_settings() -> str:
    owners: dict[tuple[str, str, str], list[str]] = {}
    for owner, kind in (METHODS | STUDIES).items():
        for name, setting in kind.declared().items():
            # A study that takes a method's settings does not repeat them.
            if not issubclass(kind, FeatureStudy | MethodStudy) or name in own_settings(kind):
                default = f"{as_text(setting.default)} {setting.unit}".strip()
                row = name, "none" if setting.default is None else default, setting.help
                owners.setdefault(row, []).append(owner)
    rows = ["| Of | Setting | Default | Meaning |", "|---|---|---|---|"]
    rows += [
        f"| {_owners(of)} | `{name}` | {' | '.join(rest)} |" for (name, *rest), of in owners.items()
    ]
    between = re.compile(r"(<!-- settings.*?-->\n).*?(<!-- end of settings)", re.DOTALL)
    table = "\n".join(rows)
    return between.sub(lambda found: f"{found[1]}\n{table}\n\n{found[2]}", PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page_with_settings(), "utf-8")
