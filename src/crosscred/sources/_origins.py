"""Which files and queries a project's sources stand for, and the reader for each."""

import glob
import os
import re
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
LOOKUPS = "lookups"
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
        for table in (*INPUTS, LOOKUPS)
        for source in entries(project, table)
        for path in _match(project, table, source)
    }
    return sorted(found)


def entries(project: Project, table: str) -> tuple[Source, ...]:
    """A table's entries in `[sources]`; without any, the file named after it, if there is one."""
    given: tuple[Source, ...] = getattr(project.config.sources, table)
    if given or table == LOOKUPS:
        return given
    return (Source(),) if _match(project, table, Source()) else ()


def data_folder(project: Project) -> Path:
    """The first of `folders` that holds a file named after a table, else the very first."""
    folders = [_resolve(project, own) for own in project.config.sources.folders]
    holding = (own for own in folders if any(_named_files(own, table) for table in INPUTS))
    return next(holding, folders[0])


def find_origins(project: Project, request: Request, number: int) -> list[Origin]:
    """What a table's entry of this number stands for."""
    table, source = request.table.name, request.source
    if source.url:
        return [Origin(f"{table} query {number}", None)]
    paths = _match(project, table, source)
    if not paths:
        wanted = (
            _resolve(project, source.path) if source.path else data_folder(project) / f"{table}.*"
        )
        raise ConfigError(
            f"{CONFIG_NAME}, at sources.{table}[{number}]: no file matches {wanted}. Correct path."
        )
    # A name shows in the report, so it gives no more of an outside path than tells files apart.
    start = project.folder
    if not all(path.is_relative_to(start) for path in paths):
        start = Path(os.path.commonpath([path.parent for path in paths])).parent
    names = [path.relative_to(start).as_posix() for path in paths]
    if source.path is None and len(paths) > 1:
        raise ConfigError(
            f"{listed(names)} could each be {table}. Remove all but one, or {request.cure('path')}."
        )
    parts = ", ".join(filter(None, [source.sheet, source.product if request.siblings else None]))
    label = f" ({parts})" if parts else ""
    return [Origin(name + label, path) for name, path in zip(names, paths, strict=True)]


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


def _match(project: Project, table: str, source: Source) -> list[Path]:
    if source.url:
        return []
    if source.path is None:
        return _named_files(data_folder(project), table)
    if (path := _resolve(project, source.path)).is_file():
        return [path]
    matches = glob.glob(_expand(source.path), root_dir=project.folder, recursive=True)  # noqa: PTH207
    paths = (Path(os.path.normpath(project.folder / match)) for match in matches)
    # Excel keeps a lock file, named ~$..., beside a workbook that is open.
    return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))


def _named_files(folder: Path, table: str) -> list[Path]:
    names = {table + suffix for suffix in SUFFIXES}
    return sorted(path for path in folder.glob("*") if path.name.lower() in names)


def _resolve(project: Project, path: str) -> Path:
    return Path(os.path.normpath(project.folder / _expand(path)))


def _expand(path: str) -> str:
    """A variable that is not set stays as it is, so its path matches nothing and shows why."""
    expanded = re.sub(r"\$\{(\w+)\}", lambda own: os.environ.get(own[1], own[0]), path)
    return str(Path(expanded.replace("\\", "/")).expanduser())
