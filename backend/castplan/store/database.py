"""Open the database: SQLite in the data folder, or PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from cryptography.fernet import InvalidToken
from filelock import FileLock
from sqlalchemy import URL, Engine, create_engine, event, inspect, make_url, select, update
from sqlalchemy.exc import ArgumentError, OperationalError
from sqlalchemy.orm import Session

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.columns import CIPHERS
from castplan.store.data_folder import database_file, why_unwritable
from castplan.store.faults import FaultWatch
from castplan.store.keys import WrongKeyError, cipher_for, load_keys
from castplan.store.schema import migrate
from castplan.store.tables.base import DEFAULT_WORKSPACE, KeyCheck, Workspace
from castplan.store.upgrade_copies import remove_expired_upgrade_copies

_POSTGRESQL_OPTIONS = {"connect_timeout": 5, "tcp_user_timeout": 20_000, "keepalives_idle": 20}


class Database:
    def __init__(self, url: URL, keys: list[str], *, journal_mode: str = "WAL") -> None:
        self.keys, self.engine = keys, _engine(url, journal_mode)
        self.is_new = False
        self._faults = FaultWatch(self.engine)
        CIPHERS[self.engine.dialect] = cipher_for(keys)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commits unless the block raises. New rows wait for a flush, so locks are taken late."""
        with Session(self.engine, expire_on_commit=False, autoflush=False) as session:
            yield session
            session.commit()

    def prepare(self, *, copy_first: bool = False, check_key: bool = True) -> "Database":
        """Bring the tables up to date, and make sure that the key is the right one."""
        try:
            with (
                migrate(self.engine, copy_first=copy_first) as connection,
                Session(connection) as session,
            ):
                remove_expired_upgrade_copies(session)
                # Reading the proof decrypts it.
                self.is_new = not session.scalar(
                    select(KeyCheck.proof if check_key else KeyCheck.id)
                )
                if self.is_new:
                    session.add_all([KeyCheck(proof="castplan"), Workspace(name=DEFAULT_WORKSPACE)])
                    session.flush()
        except InvalidToken:
            raise WrongKeyError("this database") from None
        return self

    def why_unusable(self) -> str | None:
        """What keeps it from storing things now. It raises if there is no answer at all."""
        with self.transaction() as session:
            if self.engine.dialect.name == "sqlite":
                # A write would wait for the one writer that SQLite allows, so the folder is tried.
                session.execute(select(KeyCheck.id))
                if fault := why_unwritable(Path(str(self.engine.url.database)).parent):
                    return fault
            else:
                unlocked = select(KeyCheck.id).with_for_update(skip_locked=True)
                session.execute(
                    update(KeyCheck).where(KeyCheck.id.in_(unlocked)).values(proof=KeyCheck.proof)
                )
        return self._faults.recent_storage_fault

    def close(self) -> None:
        self.engine.dispose()


def open_database(config: Config, *, may_create: bool = True, check_key: bool = True) -> Database:
    try:
        if config.database_url:
            return _open_postgresql(config, config.database_url.get_secret_value(), may_create)
        return _open_sqlite(config, may_create, check_key)
    except OperationalError as error:
        cause = str(error.orig).strip().splitlines()[0]
        raise SetupError(f"The database cannot be opened: {cause}") from None


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def _open_postgresql(config: Config, address: str, may_create: bool) -> Database:
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = URL.create("")
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise SetupError("CASTPLAN_DATABASE_URL must be postgresql://user:password@host/name.")
    keys = load_keys(config, may_create=False)
    database = Database(url.set(drivername="postgresql+psycopg"), keys)
    if not may_create and not inspect(database.engine).has_table(KeyCheck.__tablename__):
        database.close()
        raise SetupError(
            f"There is no castplan database in {url.database} on {url.host}. "
            "Check CASTPLAN_DATABASE_URL."
        )
    return database.prepare()


def _open_sqlite(config: Config, may_create: bool, check_key: bool) -> Database:
    folder, path = config.data_dir, database_file(config)
    try:
        if not may_create and not (path.exists() and path.stat().st_size):
            raise SetupError(f"There is no castplan database in {folder}. Check CASTPLAN_DATA_DIR.")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(folder / "opening.lock"):
            keys = load_keys(config, may_create=not path.exists())
            database = Database(sqlite_url(path), keys)
            path.touch(mode=0o600)
            return database.prepare(copy_first=True, check_key=check_key)
    except OSError as error:
        raise SetupError(f"The data folder {folder} cannot be used: {error.strerror}.") from None


def _engine(url: URL, journal_mode: str) -> Engine:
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
        event.listen(engine, "connect", partial(_set_up_sqlite, journal_mode))
    return engine


def _set_up_sqlite(journal_mode: str, connection: Any, _record: object) -> None:
    # With secure_delete, what is deleted is overwritten and not merely marked as free.
    for pragma in (f"journal_mode = {journal_mode}", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")
