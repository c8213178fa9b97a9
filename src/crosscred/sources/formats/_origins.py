"""Which files and queries a project's sources stand for, on a disk or at fsspec addresses."""

import glob
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from crosscred.config import CONFIG_NAME, Project, Source, Sources
from crosscred.core import ConfigError, listed
from crosscred.files import RemoteFile, find_remote, is_address, shown
from crosscred.schema import INPUTS
from crosscred.sources.formats._request import Request
from crosscred.sources.formats._suffixes import PREFERRED_SUFFIXES, SUFFIXES

LOOKUPS = "lookups"
File = Path | RemoteFile

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_WRITTEN_SECRET = re.compile(
    r"://[^/@]*:(?!\$\{|\d+/)[^@]+@|[?&][\w-]*(sig|signature|token|key|password)=(?!\$\{)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Origin:
    """One file, or one query if it has no path. Its name is what messages and marts call it."""

    name: str
    path: File | None

    @contextmanager
    def local(self) -> Iterator[Path]:
        """Yield the file's path, or that of a temporary copy if it is not on a disk."""
        assert self.path is not None
        if isinstance(self.path, Path):
            yield self.path
        else:
            with self.path.fetched() as copy:
                yield copy


def files(project: Project) -> list[File]:
    """The files that the project's sources match now. Nothing is opened."""
    return Finder(project.folder, project.config.sources).files()


def files_beside(project: Project) -> list[File]:
    """The tables that lie in the same folders as the sources, and that no source matches."""
    return Finder(project.folder, project.config.sources).files_beside()


def protect(project: Project, target: Path | str) -> None:
    """Raise a ConfigError if writing to this path or address would overwrite a source."""
    place = str(target).removeprefix("file://")

    def find_in_its_bucket(pattern: str) -> list[RemoteFile]:
        """Whoever exports may have no right to see the sources, and needs none."""
        if shown(pattern).split("/")[:3] == shown(place).split("/")[:3]:
            with suppress(ConfigError):
                return find_remote(pattern)
        return []

    read = Finder(project.folder, project.config.sources, cache(find_in_its_bucket)).files()
    places = {file.resolve() if isinstance(file, Path) else file.address for file in read}
    if (shown(place) if is_address(place) else Path(place).resolve()) in places:
        raise ConfigError(f"{shown(target)} is one of the sources. Name another file to write.")


@dataclass(frozen=True)
class Finder:
    """Resolves `[sources]` against a project's folder. It lists each address only once."""

    folder: Path
    sources: Sources
    _find: Callable[[str], list[RemoteFile]] = field(default_factory=lambda: cache(find_remote))

    def entries(self, table: str) -> tuple[Source, ...]:
        """A table's entries; without any, the file named after it, if there is one."""
        configured: tuple[Source, ...] = getattr(self.sources, table)
        if configured or table == LOOKUPS:
            return configured
        return (Source(),) if self.match(table, Source()) else ()

    def files(self) -> list[File]:
        """The files of all entries."""
        found = {
            file
            for table in (*INPUTS, LOOKUPS)
            for source in self.entries(table)
            for file in self.match(table, source)
        }
        return sorted(found, key=str)

    def files_beside(self) -> list[File]:
        """The tables in the folders of those files that no entry matches."""
        read = self.files()
        beside: set[File] = set()
        for file in {str(file).removesuffix(file.name): file for file in read}.values():
            beside.update(file.parent.iterdir() if isinstance(file, Path) else file.beside())
        tables = (
            file
            for file in beside.difference(read)
            if file.name.lower().endswith(SUFFIXES) and not file.name.startswith(("~$", "."))
        )
        return sorted(tables, key=str)

    @property
    def data_folder(self) -> str:
        """The first of `folders` that holds a file named after a table, else the very first."""
        return shown(self._data_folder)

    def origins(self, request: Request, number: int) -> list[Origin]:
        """The files, or the query, of one entry. `number` counts the table's entries from 1."""
        table, source = request.table.name, request.source
        if source.url:
            return [Origin(f"{table} query {number}", None)]
        found = self.match(table, source)
        if not found:
            wanted = self._resolve(source.path) if source.path else f"{self.data_folder}/{table}.*"
            raise ConfigError(
                f"{CONFIG_NAME}, at sources.{table}[{number}]: no file matches {shown(wanted)}. "
                "Correct path."
            )
        names = self._names(found)
        if source.path is None and len(found) > 1:
            raise ConfigError(
                f"{listed(names)} could each be {table}. "
                f"Remove all but one, or {request.cure('path')}."
            )
        parts = [source.sheet] if source.sheet else []
        if source.product and request.siblings:
            parts.append(source.product)
        label = f" ({', '.join(parts)})" if parts else ""
        return [Origin(name + label, file) for name, file in zip(names, found, strict=True)]

    def match(self, table: str, source: Source) -> list[File]:
        """The files of one entry."""
        if source.url:
            return []
        if source.path is None:
            return self._named_files(self._data_folder, table)
        place = self._resolve(source.path)
        if isinstance(place, str):
            return [*self._find(place)]
        if place.is_file():
            return [place]
        matches = glob.glob(_expand(source.path), root_dir=self.folder, recursive=True)  # noqa: PTH207
        paths = sorted(Path(os.path.normpath(self.folder / match)) for match in matches)
        # Excel keeps a lock file, named ~$..., beside a workbook that is open.
        return [path for path in paths if path.is_file() and not path.name.startswith("~$")]

    @property
    def _data_folder(self) -> Path | str:
        for folder in map(self._resolve, self.sources.folders):
            if any(self._named_files(folder, table) for table in INPUTS):
                return folder
        return self._resolve(self.sources.folders[0])

    def _named_files(self, folder: Path | str, table: str) -> list[File]:
        names = {table + suffix for suffix in SUFFIXES}
        found: list[File] = [
            *(sorted(folder.glob("*")) if isinstance(folder, Path) else self._find(f"{folder}/*"))
        ]
        named = [file for file in found if file.name.lower() in names]
        return [file for file in named if file.name.lower().endswith(PREFERRED_SUFFIXES)] or named

    def _names(self, found: list[File]) -> list[str]:
        """A name shows in the report, so it has only what tells outside files apart."""
        paths = [file for file in found if isinstance(file, Path)]
        if not paths:
            return [str(file) for file in found]
        start = self.folder
        if not all(path.is_relative_to(start) for path in paths):
            start = Path(os.path.commonpath([path.parent for path in paths])).parent
        return [path.relative_to(start).as_posix() for path in paths]

    def _resolve(self, written: str) -> Path | str:
        """A full path or, as text, an address. An address may hold a secret."""
        place = _expand(written)
        if not is_address(place):
            return Path(os.path.normpath(self.folder / place))
        if unset := _VARIABLE.search(place):
            raise ConfigError(f"{CONFIG_NAME} uses {unset[0]}. Set that environment variable.")
        if _WRITTEN_SECRET.search(written):
            raise ConfigError(
                f"{CONFIG_NAME} has a password or a signature in the address of {shown(place)}, "
                "and releases record their settings. Write ${NAME} in its place, and set that "
                "environment variable."
            )
        return place.rstrip("/")


def _expand(path: str) -> str:
    """Expand `~` and `${NAME}`. An unset variable stays, so the path's error shows it."""
    expanded = _VARIABLE.sub(lambda match: os.environ.get(match[1], match[0]), path)
    expanded = expanded.removeprefix("file://")
    return expanded if is_address(expanded) else str(Path(expanded.replace("\\", "/")).expanduser())
