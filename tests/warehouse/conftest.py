import pytest

from crosscred import warehouse as warehouses
from crosscred.config import Config, Project


@pytest.fixture
def embedded_project(tmp_path):
    return Project(tmp_path / "it's [a] project", Config())


@pytest.fixture
def postgres_project(tmp_path, postgres_url):
    return Project(tmp_path, Config(warehouse={"url": postgres_url, "schema_prefix": "cc_"}))


@pytest.fixture(params=["embedded", "postgres"])
def project(request):
    return request.getfixturevalue(f"{request.param}_project")


@pytest.fixture
def warehouse(project):
    return warehouses.open(project, create=True)
