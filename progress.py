"""The progress bar of the command line and of Python."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(
    title: str, unit: str, *, after_s: float = 0
) -> Iterator[Callable[[int, int], None]]:
    """On stderr, which a notebook shows too. Work that ends within `after_s` shows none."""
    # Left to itself, tqdm learns from a quick stage to skip all the steps of a slow one.
    with tqdm(
        desc=title, unit=unit, unit_scale=unit == "B", total=0, delay=after_s, miniters=0
    ) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
        bar.leave = bool(bar.total)
