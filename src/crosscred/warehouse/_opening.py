"""Finding a project's warehouse, and making it ready for use."""

from crosscred.config import Project, expand_url
from crosscred.core import ConfigError, DataError, StorageError
from crosscred.warehouse import _format
from crosscred.warehouse._embedded import Embedded
from crosscred.warehouse._storage import Storage
from crosscred.warehouse._warehouse import NOTHING_PUBLISHED, Warehouse


def open(project: Project, *, create: bool = False) -> Warehouse:  # noqa: A001
    """Open a project's warehouse. An older format is migrated, and stale views are set anew.

    Raises:
        DataError: There is none, and `create` is false.
        StorageError: It has a newer format, or cannot be reached.
    """
    storage = _storage_of(project)
    warehouse = Warehouse(storage)
    with storage.reading() as db:
        found = _format.read_format(db, storage.registry_schema)
        is_ready = found == _format.FORMAT and not storage.has_stale_views(db)
        is_readable = is_ready or (found == _format.FORMAT and not storage.has_moved(db))
    if not found and not create:
        raise DataError(NOTHING_PUBLISHED)
    if is_ready:
        return warehouse
    try:
        with storage.changing() as db:
            _format.migrate(db, storage.registry_schema)
            warehouse.show_current(db)
    except StorageError as error:
        if not found:
            raise
        if not is_readable:  # else a file is damaged, and one who may only read reads the rest
            raise StorageError(
                f"{error}\nAfter an upgrade or a move, it must first be opened by someone who may "
                "change it, as with `crosscred releases`."
            ) from None
    return warehouse


def _storage_of(project: Project) -> Storage:
    settings = project.config.warehouse
    if settings.url is None:
        return Embedded(project.warehouse_folder)
    url = expand_url(settings.url)
    if not url.startswith("postgres"):
        raise ConfigError(
            "url under [warehouse] must begin with postgresql://. "
            "For the embedded warehouse, leave it out."
        )
    try:
        from crosscred.warehouse._postgres import Postgres
    except ModuleNotFoundError:
        raise ConfigError("PostgreSQL needs crosscred's `postgres` extra. Install it.") from None
    return Postgres(url, settings.schema_prefix)
