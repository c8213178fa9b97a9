"""Which files and queries a project's sources stand for, and the reader for each."""

import glob
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from crosscred.config import CONFIG_NAME, Project, Source
from crosscred.errors import ConfigError, CrosscredError, DataError
from crosscred.schema import INPUTS
from crosscred.sources._cells import Grid
from crosscred.sources._request import Request
from crosscred.wording import listed

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", ".parquet", ".xlsx", ".sas7bdat")
_SAS_MARK = b"\xc2\xea\x81\x60"


@dataclass(frozen=True)
class Origin:
    """One file, or one query if it has no path. Its name is what messages and marts call it."""

    name: str
    path: Path | None


def files(project: Project) -> list[Path]:
    """The files that the project's sources match now. Nothing is opened."""
    found = {
        path
        for table in INPUTS
        for source in entries(project, table)
        for path in _match(project.folder, table, source)
    }
    return sorted(found)


def entries(project: Project, table: str) -> tuple[Source, ...]:
    """A table's entries in `[sources]`; without any, its file in `data/`, if there is one."""
    given: tuple[Source, ...] = getattr(project.config.sources, table)
    return given or ((Source(),) if _match(project.folder, table, Source()) else ())


def find_origins(folder: Path, request: Request, number: int) -> list[Origin]:
    """What a table's entry of this number stands for."""
    table, source = request.table.name, request.source
    if source.url:
        return [Origin(f"{table} query {number}", None)]
    paths = _match(folder, table, source)
    if not paths:
        wanted = source.path or f"data/{table}.*"
        raise ConfigError(
            f"{CONFIG_NAME}, at sources.{table}[{number}]: no file matches {wanted!r}. "
            f"Correct path; a relative one starts at {folder}."
        )
    names = [(own.relative_to(folder) if own.is_relative_to(folder) else own) for own in paths]
    if source.path is None and len(paths) > 1:
        raise ConfigError(
            f"{listed(name.as_posix() for name in names)} could each be {table}. "
            f"Remove all but one, or {request.cure('path')}."
        )
    parts = listed(filter(None, [source.sheet, request.siblings and source.product]))
    label = f" ({parts})" if parts else ""
    return [Origin(own.as_posix() + label, path) for own, path in zip(names, paths, strict=True)]


def open_grid(origin: Origin, request: Request, folder: Path) -> Grid:
    """Open a file by what it holds, whatever its name ends in, or run a query."""
    if origin.path is None:
        from crosscred.sources._database import database_url, open_query

        url = database_url(request, folder, origin.name)
        return open_query(url, request.source.query or "", origin.name)
    return _choose_reader(origin.path, origin.name)(origin.path, origin.name, request)


@contextmanager
def refusing_damage(origin: Origin) -> Iterator[None]:
    """Turn what a library raises on a damaged file into a message that quotes none of it."""
    try:
        yield
    except (CrosscredError, MemoryError):
        raise
    except Exception as error:  # each format's parser has its own, open-ended set
        cause = getattr(error, "strerror", None) or "it is damaged, or still being written"
        raise DataError(
            f"{origin.name} cannot be read: {cause} ({type(error).__name__}). Export it again."
        ) from None


def _choose_reader(path: Path, place: str) -> Callable[[Path, str, Request], Grid]:
    from crosscred.sources._delimited import open_delimited
    from crosscred.sources._typed import open_parquet, open_sas
    from crosscred.sources._workbook import open_workbook

    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            f"{place} is an old .xls workbook, or has a password. Save it as .xlsx without one."
        )
    if start.startswith(b"PK\x03\x04"):
        return open_workbook
    if start.startswith(b"PAR1"):
        return open_parquet
    return open_sas if start.endswith(_SAS_MARK) else open_delimited


def _match(folder: Path, table: str, source: Source) -> list[Path]:
    if source.url:
        return []
    if source.path is None:
        names = {table + suffix for suffix in SUFFIXES}
        return sorted(path for path in (folder / "data").glob("*") if path.name.lower() in names)
    pattern = Path(source.path.replace("\\", "/")).expanduser()
    if (folder / pattern).is_file():
        return [folder / pattern]
    matches = glob.glob(str(pattern), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = (folder / match for match in matches)
    # Excel keeps a lock file, named ~$..., beside a workbook that is open.
    return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))
