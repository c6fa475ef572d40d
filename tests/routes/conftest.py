from contextlib import closing

import pytest

from fractaleeg.app import create_app
from fractaleeg.routes.services import Services


@pytest.fixture
def client(library):
    with closing(Services(library, workers=1)) as services:
        yield create_app(services).server.test_client()
