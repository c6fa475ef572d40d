"""The routes that save a study's report or one of its tables. Each takes the page's address."""

from flask import Blueprint, Response, request

from ..engine.errors import InputError
from ..engine.studies.runner import Run
from ..routes.services import services
from ..routes.tables import as_download
from .common.page import Address
from .common.study_view import VIEWS, chosen_subjects
from .report.document import report

blueprint = Blueprint("downloads", __name__)


def _finished(page: str) -> tuple[Address, Run]:
    address = Address(f"/{page}".rstrip("/"), request.args.to_dict(flat=False))
    if address.path not in VIEWS:
        raise InputError(f"{address.path} shows no study, so it has nothing to save.")
    study = VIEWS[address.path].study(address)
    subjects = chosen_subjects(address) if study.takes_subjects else []
    standing = services().studies.standing(study, subjects)
    if standing.jobs or standing.result is None:
        raise InputError("The study is not finished. Wait for its jobs, then try again.")
    catalog = services().library.catalog
    return address, Run(study, {s: catalog.entries(s.id) for s in subjects}, standing.result)


@blueprint.get("/report/<path:page>")
def save_report(page: str) -> Response:
    address, run = _finished(page)
    name = f"attachment; filename={run.study.name}.html"
    return Response(report(run, address), headers={"Content-Disposition": name})


@blueprint.get("/tables/<page>/<name>.<ending>")
def save_table(page: str, name: str, ending: str) -> Response:
    tables = _finished(page)[1].result.tables.declared
    if name not in tables:
        raise InputError(f"This result has no table {name!r}. Reload the page.")
    return as_download(tables[name], ending)
