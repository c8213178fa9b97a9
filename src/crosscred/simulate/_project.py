"""A simulated book as a project folder, written without harm to anything of the user's."""

import hashlib
from importlib.resources import files
from pathlib import Path
from string import Template

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from crosscred.config import CONFIG_NAME
from crosscred.core import ConfigError
from crosscred.files import replacing
from crosscred.simulate._book import Book
from crosscred.simulate._catalogue import CONTACT_COSTS
from crosscred.simulate._truth import Truth

_RECEIPT = "truth/checksums.txt"
"""Lists what was written, which tells a simulated file from one that the user put in its place."""


def write_project(folder: Path, book: Book) -> bool:
    """Write `crosscred.toml`, `data/` and `truth/`.

    An earlier simulated book is replaced, though settings that the user has edited are kept.

    Returns:
        Whether the book took the place of a different one.

    Raises:
        ConfigError: The folder holds a project or data that was not simulated.
    """
    tables = {
        "data/policies.csv": book.policies,
        "data/claims.csv": book.claims,
        "data/customers.csv": book.customers,
        "data/contacts.csv": book.contacts,
        "truth/parameters.csv": _parameter_table(book.truth),
        "truth/risks.csv": book.truth.risks.round(6),
    }
    before = _entries(folder)
    foreign = _foreign_files(folder, before)
    keeps_settings = CONFIG_NAME in foreign and (folder / _RECEIPT).is_file()
    if obstacles := [name for name in foreign if not (keeps_settings and name == CONFIG_NAME)]:
        raise ConfigError(
            f"{folder / obstacles[0]} is not from a simulation, or has been changed since, so "
            "nothing was written. Name an empty or a new folder."
        )
    written = {}
    try:
        for name, table in tables.items():
            with replacing(folder / name) as draft:
                _write_csv(table, draft)
                written[name] = _acknowledge(folder, name, draft)
        if not keeps_settings:
            with replacing(folder / CONFIG_NAME) as draft:
                draft.write_text(_settings(book), encoding="utf-8")
                _acknowledge(folder, CONFIG_NAME, draft)
    except (OSError, duckdb.IOException) as error:
        raise ConfigError(f"Cannot write to {folder}: {error}. Name another folder.") from None
    return any(before.get(name, entry) != entry for name, entry in written.items())


def is_untouched(folder: Path) -> bool:
    """Whether the folder is a simulated project with its settings and data as written."""
    return (folder / _RECEIPT).is_file() and not _foreign_files(folder, _entries(folder))


def _entries(folder: Path) -> dict[str, str]:
    """The files that a book would overwrite or be read with, each with its line for the receipt."""
    paths = [folder / CONFIG_NAME, *sorted(folder.glob("data/[!.]*")), *folder.glob("truth/*.csv")]
    present = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
    return {name: _entry(name, path) for name, path in present.items()}


def _foreign_files(folder: Path, entries: dict[str, str]) -> list[str]:
    receipt = folder / _RECEIPT
    known = receipt.read_text(encoding="utf-8").splitlines() if receipt.is_file() else []
    return [name for name, entry in entries.items() if entry not in known]


def _acknowledge(folder: Path, name: str, draft: Path) -> str:
    """Add a file to the receipt before it appears, so that an interrupted run can be repeated."""
    entry = _entry(name, draft)
    (folder / _RECEIPT).parent.mkdir(exist_ok=True)
    with (folder / _RECEIPT).open("a", encoding="utf-8") as receipt:
        print(entry, file=receipt)
    return entry


def _entry(name: str, path: Path) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}"


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    dates = dict.fromkeys(table.select_dtypes("datetime"), "date32[pyarrow]")
    with duckdb.connect() as connection:
        rows = connection.from_arrow(
            pa.Table.from_pandas(table.astype(dates), preserve_index=False)
        )
        rows.write_csv(str(path), use_tmp_file=False)


def _parameter_table(truth: Truth) -> pd.DataFrame:
    """In the layout of the mart `credibility_parameters`."""
    names, size = truth.products, len(truth.products)
    mean = {"parameter": "mean", "product": names, "other_product": None, "value": truth.mean}
    between = {
        "parameter": "between",
        "product": np.repeat(names, size),
        "other_product": np.tile(names, size),
        "value": truth.between.ravel(),
    }
    return pd.concat([pd.DataFrame(mean), pd.DataFrame(between)]).round(6)


def _settings(book: Book) -> str:
    template = Template(files(__package__).joinpath("crosscred.toml").read_text(encoding="utf-8"))
    area = "district" if "district" in book.customers else "region"
    density = ', "density"' if "density" in book.customers else ""
    others = "".join(
        f'\n[products.{name}]\nfactors = ["{area}", "age", "cover"{density}]\n'
        for name in book.truth.products[1:]
    )
    return template.substitute(CONTACT_COSTS, area=area, density=density, other_products=others)
