"""Writing a file so that readers see the old one or the new one, never a part."""

import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_RETRY_SECONDS = 20.0
_ACL = "system.posix_acl_access"


@contextmanager
def replacing(path: Path, like: Path | None = None) -> Iterator[Path]:
    """Yield a path to write to. If the block succeeds, that file takes the place of `path`.

    It has the permissions of the file that it replaces, or else those of `like`, from its first
    byte on. If neither exists, nothing is at the yielded path yet, and the umask decides.

    Two writers of one path must hold a lock. A draft that a killed process left is overwritten.
    """
    draft = path.with_name(f".{path.name}.draft")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.unlink(missing_ok=True)
    model = next((file for file in (path, like) if file and file.is_file()), None)
    try:
        mode = _create_like(model, draft) if model else None
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if mode is not None:
            _set_mode(draft, mode)
        _swap(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _create_like(model: Path, draft: Path) -> int:
    """Create an empty, writable file that only the model's readers can read. Return its mode."""
    old = model.stat()
    mode = stat.S_IMODE(old.st_mode)
    draft.touch(0o600, exist_ok=False)
    if hasattr(os, "chown"):
        with suppress(OSError):  # only for a member of the group
            os.chown(draft, -1, old.st_gid)
        with suppress(OSError):  # only for root
            os.chown(draft, old.st_uid, -1)
    if hasattr(os, "setxattr"):
        with suppress(OSError):  # most files have no access control list
            os.setxattr(draft, _ACL, os.getxattr(model, _ACL))
    if draft.stat().st_gid != old.st_gid:  # the new group gets no more than everyone has
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    _set_mode(draft, mode | stat.S_IRUSR | stat.S_IWUSR)
    return mode


def _set_mode(draft: Path, mode: int) -> None:
    with suppress(OSError):  # some network shares have no modes
        draft.chmod(mode)


def _swap(draft: Path, path: Path) -> None:
    """Replace the file, retrying while Windows refuses because a program has it open."""
    deadline = time.monotonic() + _RETRY_SECONDS
    while True:
        try:
            draft.replace(path)
        except PermissionError as error:
            if time.monotonic() >= deadline:
                cause = "Another program has the file open. Close it and try again"
                raise PermissionError(error.errno, cause, str(path)) from None
            time.sleep(0.2)
        else:
            return
