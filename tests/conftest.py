import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets. Without it tests skip, except in CI, where they fail."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CROSSCRED_DATA", default)).resolve()
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no public data in {folder}; set CROSSCRED_DATA (see docs/development.md)")
    return folder
