"""Which files and queries a project's sources stand for, and the reader for each."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path

from crosscred.config import CONFIG_NAME, Project, Source, Sources
from crosscred.core import ConfigError, listed
from crosscred.schema import INPUTS
from crosscred.sources.formats._request import Request
from crosscred.sources.formats._suffixes import SUFFIXES

LOOKUPS = "lookups"


@dataclass(frozen=True)
class Origin:
    """One file, or one query if it has no path. Its name is what messages and marts call it."""

    name: str
    path: Path | None


def files(project: Project) -> list[Path]:
    """The files that the project's sources match now. Nothing is opened."""
    finder = Finder(project.folder, project.config.sources)
    found = {
        path
        for table in (*INPUTS, LOOKUPS)
        for source in finder.entries(table)
        for path in finder.match(table, source)
    }
    return sorted(found)


def protect(project: Project, target: Path) -> None:
    """Raise a ConfigError if writing to this path would overwrite a source."""
    if target.resolve() in map(Path.resolve, files(project)):
        raise ConfigError(f"{target} is one of the sources. Name another file to write.")


def files_beside(project: Project) -> list[Path]:
    """The tables that lie in the same folders as the sources, and that no source matches."""
    read = set(files(project))
    beside = {path for folder in {file.parent for file in read} for path in folder.iterdir()}
    return sorted(
        path
        for path in beside - read
        if path.name.lower().endswith(SUFFIXES) and not path.name.startswith(("~$", "."))
    )


@dataclass(frozen=True)
class Finder:
    """Resolves `[sources]` against a project's folder."""

    folder: Path
    sources: Sources

    def entries(self, table: str) -> tuple[Source, ...]:
        """A table's entries; without any, the file named after it, if there is one."""
        configured: tuple[Source, ...] = getattr(self.sources, table)
        if configured or table == LOOKUPS:
            return configured
        return (Source(),) if self.match(table, Source()) else ()

    @property
    def data_folder(self) -> Path:
        """The first of `folders` that holds a file named after a table, else the very first."""
        folders = [self._resolve(folder) for folder in self.sources.folders]
        holding = (
            folder for folder in folders if any(_named_files(folder, table) for table in INPUTS)
        )
        return next(holding, folders[0])

    def origins(self, request: Request, number: int) -> list[Origin]:
        """The files, or the query, of one entry. `number` counts the table's entries from 1."""
        table, source = request.table.name, request.source
        if source.url:
            return [Origin(f"{table} query {number}", None)]
        paths = self.match(table, source)
        if not paths:
            wanted = self._resolve(source.path) if source.path else self.data_folder / f"{table}.*"
            raise ConfigError(
                f"{CONFIG_NAME}, at sources.{table}[{number}]: no file matches {wanted}. "
                "Correct path."
            )
        # A name shows in the report, so it gives no more of an outside path than tells files apart.
        start = self.folder
        if not all(path.is_relative_to(start) for path in paths):
            start = Path(os.path.commonpath([path.parent for path in paths])).parent
        names = [path.relative_to(start).as_posix() for path in paths]
        if source.path is None and len(paths) > 1:
            raise ConfigError(
                f"{listed(names)} could each be {table}. "
                f"Remove all but one, or {request.cure('path')}."
            )
        parts = [source.sheet] if source.sheet else []
        if source.product and request.siblings:
            parts.append(source.product)
        label = f" ({', '.join(parts)})" if parts else ""
        return [Origin(name + label, path) for name, path in zip(names, paths, strict=True)]

    def match(self, table: str, source: Source) -> list[Path]:
        """The files of one entry."""
        if source.url:
            return []
        if source.path is None:
            return _named_files(self.data_folder, table)
        if (path := self._resolve(source.path)).is_file():
            return [path]
        matches = glob.glob(_expand(source.path), root_dir=self.folder, recursive=True)  # noqa: PTH207
        paths = (Path(os.path.normpath(self.folder / match)) for match in matches)
        # Excel keeps a lock file, named ~$..., beside a workbook that is open.
        return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))

    def _resolve(self, path: str) -> Path:
        return Path(os.path.normpath(self.folder / _expand(path)))


def _named_files(folder: Path, table: str) -> list[Path]:
    names = {table + suffix for suffix in SUFFIXES}
    return sorted(path for path in folder.glob("*") if path.name.lower() in names)


def _expand(path: str) -> str:
    """Expand `~` and `${NAME}`. An unset variable stays, so the path's error shows it."""
    expanded = re.sub(r"\$\{(\w+)\}", lambda match: os.environ.get(match[1], match[0]), path)
    return str(Path(expanded.replace("\\", "/")).expanduser())
