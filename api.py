"""Studies as a Python function."""

import os
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from .engine.compute.dask_cluster import connected
from .engine.compute.workspace import Workspace
from .engine.studies.registry import study_named
from .engine.studies.runner import run_study
from .engine.studies.study import StudyResult


def study(
    name: str,
    subjects: str | Sequence[str] = (),
    *,
    library: str | os.PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    **settings: Any,
) -> StudyResult:
    """Run a study on subjects of a library, or on all of them, as ``fractaleeg study`` does.

    The result's ``to_dict()`` is what ``--json`` prints. With `workers` above 1 the calling script
    needs the ``if __name__ == "__main__"`` guard, as any use of `multiprocessing` does.
    `scheduler` is the address of a Dask scheduler, whose workers then compute instead.
    """
    chosen = study_named(name).from_values(settings)
    names = [subjects] if isinstance(subjects, str) else subjects
    with connected(scheduler) as cluster, closing(Workspace(library)) as opened:
        return run_study(opened, chosen, names, workers=cluster or workers)
