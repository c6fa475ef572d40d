"""The errors whose text is meant for the user."""

import sys
import warnings
from collections.abc import Mapping


class InputError(ValueError):
    """Input that cannot be used. The message gives the thing, the fact and the way out.

    >>> import fractaleeg as fe
    >>> try:
    ...     fe.read("missing.edf")
    ... except fe.InputError as error:
    ...     print(error)
    missing.edf does not exist. Check its name and its folder.
    """


class SettingError(InputError):
    """A setting that is unknown or out of range."""


class Question(InputError):
    """A file that can be read in more than one way, or that lacks a fact such as its rate.

    The message says why. Reading again with ``answers={key: answer}`` settles it. `choices` maps
    each possible answer to its meaning, and is empty where the answer is typed.
    """

    def __init__(
        self, message: str, key: str = "", choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.key = key
        self.choices = dict(choices or {})


def with_way_to_answer(error: InputError) -> str:
    """The message, and for a question how the command line answers it."""
    if not isinstance(error, Question):
        return str(error)
    if error.key == "rate":
        return f"{error} Use --rate HZ."
    options = [f"--set {error.key}={answer} ({text})" for answer, text in error.choices.items()]
    return f"{error} Use {' or '.join(options[:12]) or f'--set {error.key}=VALUE'}."


def warn(message: str) -> None:
    """A warning that points at the line of the user's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fractaleeg."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
