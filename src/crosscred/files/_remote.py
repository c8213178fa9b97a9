"""Files at fsspec addresses, such as `s3://bucket/key`: finding, fetching and storing them.

A library's own message may quote a key or a signed URL, so none is passed on.
"""

import errno
import math
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from crosscred.core import ConfigError, CrosscredError, TransientError

_PROTOCOL = re.compile(r"[a-zA-Z][\w+.-]+(://|::)")
_WILDCARD = re.compile(r"[*?[]")
_CONTENT_TAGS = ("ETag", "etag", "md5Hash", "crc32c", "Content-MD5")
_TIMES = ("LastModified", "last_modified", "Last-Modified", "mtime", "modify", "created")
_TRANSIENT = re.compile("Connect|Timeout|Payload|Incomplete|Streaming|HTTPClientError")
_BUSY = {errno.EBUSY, errno.EAGAIN, getattr(errno, "EREMOTEIO", errno.EIO)}


def is_address(location: str | Path) -> bool:
    """Whether it begins with a protocol, and so is for fsspec."""
    return isinstance(location, str) and bool(_PROTOCOL.match(location))


def shown(location: str | Path) -> str:
    """Return a path, or an address without its login and its query, which may hold secrets."""
    if not is_address(location):
        return str(location)
    return re.sub(r"(?<=://)(?:[^/]*:.*@|[^/]*@)|\?[^/=]*=.*", "", str(location))


@dataclass(frozen=True, order=True)
class RemoteFile:
    """A file as a listing described it.

    Attributes:
        address: Where it is, without credentials.
        tag: The store's digest of its bytes, if it keeps one.
        stamp: Its size, time and tag.
    """

    address: str
    tag: str | None = field(compare=False)
    stamp: str = field(compare=False)
    _store: Any = field(compare=False, repr=False)
    _key: str = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.address

    @classmethod
    def _of(cls, address: str, store: Any, entry: Mapping[str, Any]) -> Self:
        tag = next((str(entry[key]) for key in _CONTENT_TAGS if entry.get(key)), None)
        stamp = repr([entry.get("size"), tag, *(str(entry[key]) for key in _TIMES if key in entry)])
        return cls(address, tag, stamp, store, entry["name"])

    @property
    def name(self) -> str:
        """The last part of its address."""
        return posixpath.basename(self.address)

    def beside(self) -> "list[RemoteFile]":
        """The files in its folder, or none where that may not be listed."""
        folder = posixpath.dirname(self.address)
        with suppress(ConfigError), _explaining(folder, "list"):
            entries = _walk(self._store, posixpath.dirname(self._key), 1)
            return [
                self._of(f"{folder}/{posixpath.basename(entry['name'])}", self._store, entry)
                for entry in entries
            ]
        return []

    @contextmanager
    def fetched(self) -> Iterator[Path]:
        """Yield a local copy that only this user can read, and delete it afterwards."""
        with TemporaryDirectory(prefix="crosscred-") as folder:
            copy = Path(folder, re.sub(r"[^\w.-]", "_", self.name)[-60:])
            with _explaining(self.address, "read"):
                self._store.get_file(self._key, str(copy))
            yield copy


def find_remote(pattern: str) -> list[RemoteFile]:
    """Return the file at an address, or those that match its `*`, `?` and `**`.

    Raises:
        ConfigError: The address is unfit, or the store refuses.
        TransientError: The store did not answer.
    """
    from fsspec.utils import glob_translate

    address = shown(pattern)
    with _explaining(address, "read"):
        store, key = _open(pattern)
        if "*" not in key and (entry := _describe(store, key)):
            return [RemoteFile._of(address, store, entry)]
        if not (wildcard := _WILDCARD.search(key)):
            return []
        folder = posixpath.dirname(key[: wildcard.start()])
        rest = key.removeprefix(folder)
        is_match = re.compile(glob_translate(key)).match
        return sorted(
            RemoteFile._of(address.removesuffix(rest) + name, store, entry)
            for entry in _walk(store, folder, math.inf if "**" in rest else rest.count("/"))
            if is_match(entry["name"])
            and not _is_hidden(name := entry["name"].removeprefix(folder))
        )


@contextmanager
def uploading(address: str) -> Iterator[Path]:
    """Yield a local path to write to. If the block succeeds, that file is put at the address."""
    with TemporaryDirectory(prefix="crosscred-") as folder:
        yield Path(folder, "draft")
        with _explaining(shown(address), "write"):
            store, key = _open(address)
            store.put_file(str(Path(folder, "draft")), key)


def _open(address: str) -> tuple[Any, str]:
    """The file system of an address, and the path within it."""
    import fsspec

    protocol = re.split("://|::", address)[0]
    if "::" in address.partition("://")[0] or re.search(r"::\w+://", address):
        raise ConfigError(
            f"{protocol}: chained addresses are not supported. Name the file itself, even a "
            "packed one."
        )
    if protocol not in fsspec.available_protocols() and protocol not in fsspec.registry:
        raise ConfigError(f"{shown(address)}: no protocol is called {protocol!r}. Correct it.")
    try:
        store, key = fsspec.url_to_fs(address, use_listings_cache=False)
    except ImportError:
        package = "crosscred[s3]" if protocol in ("s3", "s3a") else "fsspec's package for it"
        raise ConfigError(f"{shown(address)}: to use {protocol}, install {package}.") from None
    return store, key


def _describe(store: Any, key: str) -> Mapping[str, Any] | None:
    try:
        entry: Mapping[str, Any] = store.info(key)
    except FileNotFoundError as error:
        if _is_transient(error):  # over HTTP, every failure is reported as a missing file
            raise
        return None
    return entry if entry["type"] == "file" else None


def _walk(store: Any, folder: str, depth: float) -> Iterator[Mapping[str, Any]]:
    """The files down to a depth. fsspec's `glob` would take a failed listing for an empty one."""
    try:
        entries = store.ls(folder, detail=True)
    except FileNotFoundError as error:
        if _is_transient(error):
            raise
        return
    for entry in entries:
        if len(entry["name"].rstrip("/")) <= len(folder.rstrip("/")):  # the folder's own marker
            continue
        if entry["type"] != "directory":
            yield entry
        elif depth > 1:
            yield from _walk(store, entry["name"], depth - 1)


def _is_hidden(name: str) -> bool:
    """Whether a wildcard passes over it, as on a disk: a dot file, or Excel's lock."""
    return any(part.startswith((".", "~$")) for part in name.split("/"))


@contextmanager
def _explaining(address: str, verb: str) -> Iterator[None]:
    try:
        yield
    except (CrosscredError, MemoryError):
        raise
    except Exception as error:  # each store's client has its own, open-ended set
        opening, kind = f"Cannot {verb} {address}", type(error).__name__
        if _is_transient(error):
            raise TransientError(f"{opening}: the store did not answer ({kind}).") from None
        if isinstance(error, FileNotFoundError):
            cause = "the file, its folder or its bucket does not exist. Correct the address."
        elif isinstance(error, PermissionError) or re.search("Credential|Auth|Profile", kind):
            cause = (
                "the credentials are missing or wrong, or do not allow it. Set them as for the "
                "store's own tools: for S3, in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, a "
                "profile or a role."
            )
        elif isinstance(error, OSError) and error.errno == errno.ENOSPC:
            cause = "there is no room for a local copy. Free some, or set TMPDIR."
        else:
            cause = f"the store refused ({kind}). Check the address and the endpoint."
        raise ConfigError(f"{opening}: {cause}") from None


def _is_transient(error: BaseException | None) -> bool:
    """Whether the error, or one that caused it, is a lost connection or a busy server."""
    if error is None:
        return False
    status = getattr(error, "status", None)
    return (
        any(_TRANSIENT.search(kind.__name__) for kind in type(error).__mro__)
        or getattr(error, "errno", None) in _BUSY
        or status in (429, 500, 502, 503, 504)
        or _is_transient(error.__cause__)
    )
