"""The list of routes."""

from flask import Flask

from ..engine.errors import InputError
from . import candidates, cleaning, figures, guards, marks, overview, samples, tables, uploads, who
from .access import Access
from .services import KEY, Services


def install(server: Flask, services: Services, access: Access) -> None:
    server.extensions[KEY] = services
    guards.install(server, access)
    server.register_error_handler(InputError, lambda error: ({"error": str(error)}, 422))
    for module in (samples, cleaning, overview, marks, candidates, uploads, tables, figures, who):
        server.register_blueprint(module.blueprint, url_prefix="/_")
