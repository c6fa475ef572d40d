"""A file of labels while it is read: its bytes, the recordings at hand and the user's answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ..errors import InputError, Question
from ..recordings.text import decode
from ..wording import listing
from .model import Companion

MOST_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20
MOST_ROWS = 200_000


@dataclass
class Source:
    path: Path
    name: str
    data: bytes
    companions: Sequence[Companion] = ()
    answers: Mapping[str, str] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    partial: bool = False  # `data` are only its first bytes

    @cached_property
    def text(self) -> str:
        """Empty for a binary file."""
        try:
            text, assumed = decode(self.data)
        except UnicodeError:
            return ""
        self.say(assumed)
        self.check_length(max(text.count("\n"), text.count("\r")))
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def lines(self) -> list[tuple[str, str]]:
        """Where each line that is not empty stands, and its text with plain spaces."""
        tidy = (" ".join(line.split()) for line in self.text.split("\n"))
        return [(f"line {n}", line) for n, line in enumerate(tidy, 1) if line]

    def say(self, message: str) -> None:
        if message:
            self.messages.append(message)

    def check_length(self, n_rows: int) -> None:
        if n_rows > MOST_ROWS:
            raise InputError(
                f"{self.name} has more than {MOST_ROWS:,} rows, the most that a file of labels "
                "may have. Split it, or add it as a recording if it holds samples."
            )

    def ask(self, key: str, why: str, choices: Mapping[str, str]) -> str:
        """The user's answer, or else a Question. `why` continues a sentence after the name."""
        if key not in self.answers:
            raise Question(f"{self.name} {why}", key, choices)
        given = str(self.answers[key]).strip()
        for choice in sorted(choices, key=lambda choice: choice != given):
            if choice.casefold() == given.casefold():
                return choice
        options = (f"{choice} ({meaning})" for choice, meaning in choices.items())
        raise InputError(
            f"{self.name} cannot be read with {given!r} for {key!r}. "
            f"Choose {listing(options, most=20, joiner='or')}."
        )
