"""Where real seizures rank among the unusual windows, beside line length.

Give it a folder with ``siena-long``, ``chbmit-2ch`` and ``chbmit`` in it.
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.compute.plans import load_table
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.explore.overview import most_unusual, unusualness
from fractaleeg.engine.features.method import Method
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
from fractaleeg.engine.features.methods.line_length import LineLength
from fractaleeg.engine.features.table import FeatureTable
from fractaleeg.engine.library.records import Entry

# The viewer's own window for recordings of that length, and a band that their filters leave whole.
SETS = {
    "siena-long": EigenWavelet(window=120, band=(1, 8)),
    "chbmit-2ch": EigenWavelet(window=5, band=(3, 25)),
    "chbmit": EigenWavelet(window=5),
}


def table_of(library: Workspace, entry: Entry, method: Method) -> FeatureTable:
    plan = plan_for(library, entry.subject_id, method, entry.id)
    compute(library.cache, [plan])
    return load_table(library.cache, plan)[0]


def ranks(library: Workspace, entry: Entry, method: Method) -> list[float]:
    """The first listed window that overlaps the seizure: by scaling, line length and chance."""
    scaling = table_of(library, entry, method)
    length = table_of(library, entry, LineLength(window=method.window))
    seizure = entry.seizures[0]
    touches = (scaling.start < seizure.end) & (seizure.onset < scaling.end)

    def rank(scores: np.ndarray) -> float:
        hits = np.flatnonzero(touches[most_unusual(scores, len(scores))])
        return hits[0] + 1.0 if len(hits) else np.inf

    shuffled = np.random.default_rng(0).random((200, len(touches)))
    by_chance = np.mean([rank(scores) == 1 for scores in shuffled])
    return [rank(unusualness(scaling)), rank(unusualness(length, ["line_length"])), by_chance]


def main(data: Path) -> None:
    print("| Recordings | Scaling: first, median rank | Line length | First by chance |")
    for name, method in SETS.items():
        with tempfile.TemporaryDirectory() as folder, closing(Workspace(folder)) as library:
            entries = [library.add(path, path.stem).entry for path in (data / name).rglob("*.edf")]
            entries = [e for e in entries if e.seizures and e.header.span_s >= 8 * method.window]
            found = np.array([ranks(library, entry, method) for entry in entries])
        cells = [f"{np.sum(column == 1)}, {np.median(column):g}" for column in found.T[:2]]
        print(f"| {len(entries)} of {name} | {' | '.join(cells)} | {found[:, 2].sum():.1f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
