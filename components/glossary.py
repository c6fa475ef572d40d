"""Terms explain themselves where they show. Their sentences are those of `docs/glossary.md`."""

import copy
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from .widgets import data

DOCS = Path(__file__).resolve().parents[1] / "docs"

# Where a term is looked for. Cells, links and lists hold users' names, and are left alone.
_SENTENCES = (html.P, html.H2, html.Th)
_CONTAINERS = (html.Div, html.Section, html.Details, html.Table, html.Thead, html.Tr)


class Term(NamedTuple):
    name: str
    meaning: str


def anchor(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lstrip("# ").lower()).replace(" ", "-")


@cache
def _terms() -> dict[str, Term]:
    """By each of its spellings, the longest first. A heading lists them, with commas between."""
    text = (DOCS / "glossary.md").read_text("utf-8")
    found: dict[str, Term] = {}
    for heading, meaning in re.findall(r"(?m)^### (.+)\n\n((?:.+\n)+)", text):
        names = heading.split(", ")
        for name in names:
            spellings = {name, name[0].lower() + name[1:]} if name[1:2].islower() else {name}
            found |= dict.fromkeys(spellings, Term(names[0], " ".join(meaning.split())))
    return dict(sorted(found.items(), key=lambda item: -len(item[0])))


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile(rf"(?<![\w“/=-])({'|'.join(map(re.escape, _terms()))})(?![\w”/]|\.\w)")


def explained(cards: list[Any]) -> list[Any]:
    """With each term's first use in a card underlined, and then all their sentences."""
    used: dict[Term, None] = {}

    def marked(text: str, seen: set[Term]) -> list[Any]:
        parts: list[Any] = _pattern().split(text)
        for at in range(1, len(parts), 2):
            if (term := _terms()[parts[at]]) not in seen:
                seen.add(term)
                used[term] = None
                parts[at] = html.Abbr(parts[at], className="term", **data(meaning=term.meaning))
        return parts

    def walked(node: Any, seen: set[Term], *, in_sentence: bool = False) -> Any:
        if isinstance(node, list | tuple):
            found = (walked(child, seen, in_sentence=in_sentence) for child in node)
            return [x for each in found for x in (each if isinstance(each, list) else [each])]
        if isinstance(node, str) and in_sentence:
            return marked(node, seen)
        if isinstance(node, _SENTENCES + _CONTAINERS):
            own = set() if isinstance(node, html.Section) else seen
            node = copy.copy(node)
            node.children = walked(node.children, own, in_sentence=isinstance(node, _SENTENCES))
        return node

    shown: list[Any] = walked(cards, set())
    return [*shown, words_card(list(used))]


def terms_in(text: str) -> list[Term]:
    return list(dict.fromkeys(_terms()[name] for name in _pattern().findall(text)))


def words_card(terms: list[Term]) -> Component | None:
    rows = [part for term in terms for part in (html.Dt(term.name), html.Dd(term.meaning))]
    more = html.A(
        "The glossary, with pictures", href="/help?topic=glossary", className="button link"
    )
    content = [html.Summary("What the words mean"), html.Dl(rows), more]
    return html.Details(content, className="card settings words") if terms else None
