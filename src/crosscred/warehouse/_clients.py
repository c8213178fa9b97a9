"""The catalogues that have been replaced while a SQL client had them open.

Such a client goes on reading the Parquet files that its catalogue names. DuckDB locks the file that
it opens, so a second link to each replaced catalogue shows whether anyone still reads it. Windows
needs none of this: there, an open file cannot be replaced.
"""

import sys
from contextlib import suppress
from pathlib import Path


def watch(catalogue: Path) -> None:
    """Link to a catalogue that is about to be replaced."""
    with suppress(OSError):  # there is none yet, or the file system has no links
        link = catalogue.with_name(f".{catalogue.name}.{catalogue.stat().st_ino}.replaced")
        link.hardlink_to(catalogue)


def still_open(catalogue: Path) -> list[Path]:
    """The replaced catalogues that another process has open. The others are removed."""
    found = []
    for link in catalogue.parent.glob(f".{catalogue.name}.*.replaced"):
        if _is_locked(link):
            found.append(link)
        else:
            link.unlink(missing_ok=True)
    return found


def _is_locked(path: Path) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    with suppress(OSError), path.open("rb+") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return True
    return False
