"""Telling that the sources are unchanged, without parsing them."""

import hashlib
from functools import lru_cache
from pathlib import Path

from crosscred.config import Project
from crosscred.schema import INPUTS
from crosscred.sources.formats._origins import LOOKUPS, files, files_beside


def fingerprint(project: Project) -> str | None:
    """A digest of the source files' names and bytes. None if it cannot vouch for every source.

    It also covers what only the findings depend on: the files beside the sources, and which keys
    were written out.
    """
    sources = project.config.sources
    if any(source.url for table in (*INPUTS, LOOKUPS) for source in getattr(sources, table)):
        return None
    try:
        digests = [(str(path), _digest(path, _stamp(path))) for path in files(project)]
        beside = [(str(path), _stamp(path)) for path in files_beside(project)]
    except OSError:  # reading the sources will name the file
        return None
    written = sources.model_dump_json(exclude_unset=True)
    return hashlib.sha256(repr((digests, beside, written)).encode()).hexdigest()[:24]


def _stamp(path: Path) -> tuple[int, int, int]:
    stat = path.stat()
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


@lru_cache(maxsize=4096)
def _digest(path: Path, _stamp: tuple[int, int, int]) -> str:
    """A file's SHA-256. Within one process, it is computed again only for a new stamp."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
