"""Open the database: SQLite in the data folder, or PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cryptography.fernet import InvalidToken
from filelock import FileLock
from sqlalchemy import URL, Engine, create_engine, event, make_url, select
from sqlalchemy.exc import ArgumentError, OperationalError
from sqlalchemy.orm import Session

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.columns import CIPHERS
from castplan.store.keys import cipher_for, load_keys
from castplan.store.schema import migrate
from castplan.store.tables.base import DEFAULT_WORKSPACE, KeyCheck, Workspace
from castplan.store.upgrade_copies import remove_expired_upgrade_copies

_POSTGRESQL_OPTIONS = {"connect_timeout": 5, "tcp_user_timeout": 20_000, "keepalives_idle": 20}


class Database:
    def __init__(self, url: URL, keys: list[str]) -> None:
        self.keys, self.engine = keys, _engine(url)
        CIPHERS[self.engine.dialect] = cipher_for(keys)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commits unless the block raises. New rows wait for a flush, so locks are taken late."""
        with Session(self.engine, expire_on_commit=False, autoflush=False) as session:
            yield session
            session.commit()

    def prepare(self, *, copy_first: bool = False) -> "Database":
        """Bring the tables up to date, and make sure that the key is the right one."""
        try:
            with (
                migrate(self.engine, copy_first=copy_first) as connection,
                Session(connection) as session,
            ):
                remove_expired_upgrade_copies(session)
                if session.scalar(select(KeyCheck.proof)) is None:
                    session.add_all([KeyCheck(proof="castplan"), Workspace(name=DEFAULT_WORKSPACE)])
                    session.flush()
        except InvalidToken:
            raise SetupError(
                "The encryption key is not the one that this database was written with."
            ) from None
        except OperationalError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise SetupError(f"The database cannot be opened: {cause}") from None
        return self

    def close(self) -> None:
        self.engine.dispose()


def open_database(config: Config) -> Database:
    if config.database_url:
        try:
            url = make_url(config.database_url.get_secret_value())
        except (ArgumentError, ValueError):
            url = URL.create("")
        if url.get_backend_name() not in ("postgres", "postgresql"):
            raise SetupError("CASTPLAN_DATABASE_URL must be postgresql://user:password@host/name.")
        keys = load_keys(config, may_create=False)
        return Database(url.set(drivername="postgresql+psycopg"), keys).prepare()

    path = config.data_dir / "castplan.sqlite3"
    try:
        config.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(config.data_dir / "opening.lock"):
            keys = load_keys(config, may_create=not path.exists())
            path.touch(mode=0o600)
            return Database(sqlite_url(path), keys).prepare(copy_first=True)
    except OSError as error:
        raise SetupError(
            f"The data folder {config.data_dir} cannot be used: {error.strerror}."
        ) from None


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def _engine(url: URL) -> Engine:
    is_sqlite = url.get_backend_name() == "sqlite"
    engine = create_engine(
        url,
        connect_args={"timeout": 60} if is_sqlite else _POSTGRESQL_OPTIONS,
        hide_parameters=True,
        pool_pre_ping=not is_sqlite,
        pool_size=10,
        max_overflow=60,
    )
    if is_sqlite:
        event.listen(engine, "connect", _set_up_sqlite)
    return engine


def _set_up_sqlite(connection: Any, _record: object) -> None:
    # With secure_delete, what is deleted is overwritten and not merely marked as free.
    for pragma in ("journal_mode = WAL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")
