"""Back up and restore. A backup is a SQLite file, encrypted as the database is."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from cryptography.fernet import InvalidToken
from sqlalchemy import Connection, Row, Table, delete, func, insert, select
from sqlalchemy.exc import DBAPIError, OperationalError

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.data_folder import hold_data_folder
from castplan.store.database import Database, open_database, sqlite_url
from castplan.store.faults import Fault, fault_of
from castplan.store.keys import WrongKeyError, key_file, load_keys
from castplan.store.tables.accounts import Token, User
from castplan.store.tables.base import Base
from castplan.store.tables.jobs import Scenario
from castplan.store.tables.networks import StoredNetwork
from castplan.text.wording import counted

_LARGE = {"networks", "jobs"}


def back_up(database: Database, path: Path) -> None:
    """A copy as of one moment. The service may go on running."""
    if path.exists():
        raise SetupError(f"{path} exists already. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "backup"
            draft.touch(mode=0o600)
            with closing(_single_file(draft, database.keys)) as copy:
                _copy(database, copy.prepare())
            draft.replace(path)
    except OSError as error:
        raise SetupError(f"{path} cannot be written: {error.strerror}.") from None
    except OperationalError as error:
        fault = fault_of(error)
        cause = "Its disk is full." if fault is Fault.FULL else fault
        raise SetupError(f"{path} cannot be written. {cause}") from None


def restore(database: Database, path: Path) -> None:
    """Into a database that nobody has used. A backup by an older version is migrated on the way."""
    with _opened_backup(path, database.keys) as source:
        _load(source, database)


def restore_as_configured(config: Config, path: Path) -> str:
    """Nothing is made until the key is found to open all of the backup. Returns what it held."""
    if not (config.encryption_keys or config.database_url or key_file(config).exists()):
        raise SetupError(
            "Restoring needs the encryption key that the backup was made with. Put it in "
            f"{key_file(config)}, or give it in CASTPLAN_ENCRYPTION_KEYS."
        )
    with _opened_backup(path, load_keys(config, may_create=False)) as source, ExitStack() as stack:
        try:
            database = open_database(config)
        except WrongKeyError:
            if config.database_url:
                raise
            # A first start makes a key of its own. If nothing was stored under it, it can give way.
            stack.enter_context(hold_data_folder(config))
            database = open_database(config, check_key=False)
        _load(source, stack.enter_context(closing(database)))
        return contents_of(database)


def contents_of(database: Database) -> str:
    return (
        f"{counted(_count(database, StoredNetwork), 'network version')}, "
        f"{counted(_count(database, Scenario), 'scenario')} and "
        f"{counted(_count(database, User), 'member')}"
    )


def _single_file(path: Path, keys: list[str]) -> Database:
    """With no write-ahead log, which a full disk could silently keep from reaching the file."""
    return Database(sqlite_url(path), keys, journal_mode="DELETE")


@contextmanager
def _opened_backup(path: Path, keys: list[str]) -> Iterator[Database]:
    """A migrated copy, every row of which has been read. The backup itself is left as it is."""
    damaged = SetupError(f"{path} is damaged, or is not a castplan backup. Nothing was restored.")
    no_room = (
        f"{path} cannot be copied to the temporary folder, where it is checked. "
        "Set TMPDIR to a folder with room for it."
    )
    with ExitStack() as stack:
        try:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            draft = Path(shutil.copyfile(path, folder / "backup"))
            if not _is_sound(draft):
                raise damaged
            source = stack.enter_context(closing(_single_file(draft, keys))).prepare()
            _read_every_row(source)
        except WrongKeyError:
            raise WrongKeyError("this backup") from None
        except OSError as error:
            raise SetupError(f"{error.strerror}: {no_room}") from None
        except DBAPIError as error:
            is_full = fault_of(error) in (Fault.FULL, Fault.DISK)
            raise (SetupError(no_room) if is_full else damaged) from None
        except (sqlite3.Error, InvalidToken, LookupError, TypeError, ValueError):
            raise damaged from None
        yield source


def _is_sound(path: Path) -> bool:
    with closing(sqlite3.connect(path)) as probe:
        return (
            probe.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
            and probe.execute("PRAGMA foreign_key_check").fetchone() is None
            and probe.execute("SELECT 1 FROM key_check, alembic_version").fetchone() is not None
        )


def _read_every_row(database: Database) -> None:
    """Decrypting a value also proves that it is unchanged."""
    with database.engine.connect() as reading:
        for table in Base.metadata.sorted_tables:
            for _ in _batches(table, reading):
                pass


def _load(source: Database, target: Database) -> None:
    if any(_count(target, table) for table in (StoredNetwork, User, Token)):
        raise SetupError("This database is in use. Restore into an empty one, so nothing is lost.")
    _copy(source, target)


def _count(database: Database, table: type[Base]) -> int:
    with database.transaction() as session:
        return session.scalar(select(func.count()).select_from(table)) or 0


def _copy(source: Database, target: Database) -> None:
    with source.engine.connect() as reading, target.engine.begin() as writing:
        is_sqlite = source.engine.dialect.name == "sqlite"
        reading.exec_driver_sql(
            "BEGIN" if is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        )
        for table in reversed(Base.metadata.sorted_tables):
            writing.execute(delete(table))
        for table in Base.metadata.sorted_tables:
            for batch in _batches(table, reading):
                writing.execute(insert(table), [row._asdict() for row in batch])


def _batches(table: Table, reading: Connection) -> Iterator[Sequence[Row[Any]]]:
    at_a_time = 1 if table.name in _LARGE else 1_000
    return reading.execute(select(table), execution_options={"yield_per": at_a_time}).partitions()
