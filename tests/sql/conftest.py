import pytest

from crosscred import sql
from crosscred.schema import Column

SOURCES = {
    "orders": (Column("customer_id", "text", "Who ordered."), Column("amount", "double", "Paid.")),
}


@pytest.fixture
def load(tmp_path):
    """Write files, named like `marts__a_sql` for marts/a.sql, and load them as models by name."""

    def write_and_load(**files):
        for name, text in files.items():
            stem, _, suffix = name.replace("__", "/").rpartition("_")
            (tmp_path / stem).parent.mkdir(exist_ok=True)
            (tmp_path / f"{stem}.{suffix}").write_text(text)
        return {model.name: model for model in sql.load_models([tmp_path], SOURCES)}

    return write_and_load
