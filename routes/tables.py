"""A declared table as a download, and the Library's own."""

import tempfile

from flask import Blueprint, Response, send_file

from ..engine.errors import InputError
from ..engine.library.listings import files_table
from ..engine.table_files import write_csv, write_parquet
from ..engine.tables import Table
from .services import services

blueprint = Blueprint("tables", __name__)

IN_MEMORY = 64 * 2**20
KINDS = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}


def as_download(table: Table, ending: str) -> Response:
    if ending not in KINDS:
        raise InputError(f"A table cannot be saved as {ending!r}. Choose csv or parquet.")
    # What does not fit in memory waits in the library, where the recordings are too.
    folder = str(services().library.incoming)
    out = tempfile.SpooledTemporaryFile(IN_MEMORY, dir=folder)  # noqa: SIM115
    try:
        (write_csv if ending == "csv" else write_parquet)(table, out)
    except BaseException:
        out.close()
        raise
    out.seek(0)
    return send_file(out, KINDS[ending])


@blueprint.get("/subjects/<int:subject_id>/recordings.<ending>")
def recordings(subject_id: int, ending: str) -> Response:
    return as_download(files_table(services().library.catalog.entries(subject_id)), ending)
