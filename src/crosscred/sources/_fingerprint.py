"""Telling that the sources are unchanged, without parsing them."""

import hashlib
from functools import lru_cache
from pathlib import Path

from crosscred.config import Project
from crosscred.core import ConfigError
from crosscred.schema import INPUTS
from crosscred.sources.audit._questions import list_questions
from crosscred.sources.formats._origins import LOOKUPS, File, Finder, files


def fingerprint(project: Project) -> str | None:
    """A digest of the source files' names and bytes. None if it cannot vouch for every source.

    It also covers what only the findings depend on: the files beside the sources, which keys
    were written out, and the open questions.
    """
    sources = project.config.sources
    if any(source.url for table in (*INPUTS, LOOKUPS) for source in getattr(sources, table)):
        return None
    finder = Finder(project.folder, sources)
    try:
        digests = {str(file): _content_tag(file) for file in finder.files()}
        beside = {str(file): _stamp(file) for file in finder.files_beside()}
    except (OSError, ConfigError):  # reading the sources will name the file
        return None
    if None in digests.values():
        return None
    written = sources.model_dump_json(exclude_unset=True)
    questions = list_questions(project.folder)
    return hashlib.sha256(repr((digests, beside, written, questions)).encode()).hexdigest()[:24]


def stamp(project: Project) -> str:
    """A digest of the source files' names, sizes and times, quick enough to take every minute."""
    facts: list[tuple[object, ...]] = []
    for file in files(project):
        if isinstance(file, Path):
            stat = file.stat()
            facts.append((str(file), stat.st_size, stat.st_mtime_ns))
        else:
            facts.append((str(file), file.stamp))
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _content_tag(file: File) -> str | None:
    return _digest(file, _stamp(file)) if isinstance(file, Path) else file.tag


def _stamp(file: File) -> str:
    if not isinstance(file, Path):
        return file.stamp
    stat = file.stat()
    return repr((stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=4096)
def _digest(path: Path, _stamp: str) -> str:
    """A file's SHA-256. Within one process, it is computed again only for a new stamp."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
