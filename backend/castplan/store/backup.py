"""Back up, restore and re-encrypt. A backup is a SQLite file, encrypted as the database is."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Table, delete, func, insert, select, update

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.columns import SecretBytes, SecretText, now
from castplan.store.database import Database, sqlite_url
from castplan.store.keys import key_file, new_key, write_keys
from castplan.store.tables.accounts import Token, User
from castplan.store.tables.base import Base
from castplan.store.tables.networks import StoredNetwork
from castplan.store.upgrade_copies import remove_upgrade_copies

_LARGE = {"networks", "jobs"}


def back_up(database: Database, path: Path) -> None:
    """A copy as of one moment. The service may go on running."""
    if path.exists():
        raise SetupError(f"{path} exists already. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "backup"
            draft.touch(mode=0o600)
            with closing(Database(sqlite_url(draft), database.keys).prepare()) as copy:
                _copy(database, copy)
            draft.replace(path)
    except OSError as error:
        raise SetupError(f"{path} cannot be written: {error.strerror}.") from None


def restore(database: Database, path: Path) -> None:
    """Into a database that nobody has used. A backup by an older version is migrated on the way."""
    with database.transaction() as session:
        if any(
            session.scalar(select(func.count(table.id))) for table in (StoredNetwork, User, Token)
        ):
            raise SetupError(
                "This database is in use. Restore into an empty one, so nothing is lost."
            )
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(shutil.copyfile(path, Path(folder) / "backup"))
        try:
            with closing(sqlite3.connect(draft)) as probe:
                probe.execute("SELECT * FROM key_check")
        except sqlite3.Error:
            raise SetupError(f"{path} is not a castplan backup.") from None
        with closing(Database(sqlite_url(draft), database.keys)) as source:
            _copy(source.prepare(), database)


def re_encrypt(database: Database) -> None:
    """Write every encrypted value again, under the first key. All of it happens, or none."""
    with database.engine.begin() as connection:
        for table in Base.metadata.sorted_tables:
            secret = [c for c in table.columns if isinstance(c.type, SecretBytes | SecretText)]
            for row_id in connection.scalars(select(table.c.id)).all() if secret else ():
                this_row = table.c.id == row_id
                if row := connection.execute(
                    select(*secret).where(this_row).with_for_update()
                ).first():
                    connection.execute(update(table).where(this_row).values(row._asdict()))
    with database.transaction() as session:
        remove_upgrade_copies(session)  # They are under the old key.


def replace_key_file(database: Database, config: Config) -> Path:
    """Move to a new key, in steps after any of which the key file still opens the database."""
    path, key = key_file(config), new_key()
    retired = path.with_name(f"retired-key-{now():%Y%m%d-%H%M%S}")
    write_keys(retired, database.keys)
    write_keys(path, [key, *database.keys])
    with closing(Database(database.engine.url, [key, *database.keys])) as under_both:
        re_encrypt(under_both)
    write_keys(path, [key])
    return retired


def _copy(source: Database, target: Database) -> None:
    with source.engine.connect() as reading, target.engine.begin() as writing:
        is_sqlite = source.engine.dialect.name == "sqlite"
        reading.exec_driver_sql(
            "BEGIN" if is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        )
        for table in reversed(Base.metadata.sorted_tables):
            writing.execute(delete(table))
        for table in Base.metadata.sorted_tables:
            _copy_table(table, reading, writing)


def _copy_table(table: Table, reading: Connection, writing: Connection) -> None:
    at_a_time = 1 if table.name in _LARGE else 1_000
    rows = reading.execute(select(table), execution_options={"yield_per": at_a_time})
    for batch in rows.partitions():
        writing.execute(insert(table), [row._asdict() for row in batch])
