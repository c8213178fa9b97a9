import os
import shutil
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

for name in ("DAGSTER_HOME", "CROSSCRED_PROJECT"):
    os.environ.pop(name, None)


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no worker is left with one at the end."""
    longest = ("test_backfill", "test_workers", "test_faults", "test_packaging")
    items.sort(key=lambda item: item.path.stem not in longest)


def lacking(reason):
    """Skip a test that this machine cannot run. In CI, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{reason} (see docs/development.md)")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CROSSCRED_DATA", default)).resolve()
    if not folder.is_dir():
        lacking(f"no public data in {folder}; set CROSSCRED_DATA")
    return folder


@pytest.fixture(scope="session")
def postgres_server():
    """The URL of a server on which tests may create databases and roles."""
    import psycopg

    url = os.environ.get("CROSSCRED_TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432/postgres")
    try:
        psycopg.connect(url, connect_timeout=5).close()
    except psycopg.OperationalError:
        lacking("no PostgreSQL server; set CROSSCRED_TEST_POSTGRES")
    return url


@pytest.fixture
def postgres_url(postgres_server):
    """The URL of a new, empty database."""
    import psycopg

    name = f"crosscred_test_{uuid.uuid4().hex}"
    with psycopg.connect(postgres_server, autocommit=True) as server:
        server.execute(f"create database {name}")
        yield f"{postgres_server.rpartition('/')[0]}/{name}"
        server.execute(f"drop database {name} with (force)")


@pytest.fixture
def mariadb_url():
    """The URL of a new, empty database on a MariaDB server."""
    import sqlalchemy as sa

    url = os.environ.get("CROSSCRED_TEST_MARIADB", "mysql+pymysql://root@127.0.0.1:3306")
    try:
        server = sa.create_engine(url, poolclass=sa.NullPool).connect()
    except sa.exc.OperationalError:
        lacking("no MariaDB server; set CROSSCRED_TEST_MARIADB")
    name = f"crosscred_test_{uuid.uuid4().hex}"
    with server:
        server.exec_driver_sql(f"create database {name}")
        yield sa.make_url(url).set(database=name).render_as_string(hide_password=False)
        server.exec_driver_sql(f"drop database {name}")


@pytest.fixture(scope="session")
def s3_endpoint(tmp_path_factory):
    """The address of an S3 server that the tests start."""
    from support import s3

    if (weed := shutil.which("weed")) is None:
        lacking("no SeaweedFS (weed) on the PATH")
    with s3.server(weed, tmp_path_factory.mktemp("s3")) as endpoint:
        yield endpoint


@pytest.fixture
def bucket(s3_endpoint, tmp_path, monkeypatch):
    """A new, empty bucket, with the environment that leads to it and nowhere else."""
    import fsspec.config
    import s3fs

    from support import s3

    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in s3.environment(s3_endpoint, tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setitem(fsspec.config.conf, "s3", {"endpoint_url": s3_endpoint})
    s3fs.S3FileSystem.clear_instance_cache()
    created = s3.Bucket(s3.connect(s3_endpoint), f"test-{uuid.uuid4().hex}")
    created.client.create_bucket(Bucket=created.name)
    yield created
    s3fs.S3FileSystem.clear_instance_cache()


@pytest.fixture
def page():
    """A page in headless Chromium."""
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if (path := next(found, None)) is None:
        lacking("no Chromium on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser.new_page(viewport={"width": 1400, "height": 900})
        browser.close()


@pytest.fixture(scope="session")
def require():
    """For a test that finds out by itself that the machine lacks something."""
    return lacking
