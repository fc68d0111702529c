"""Move what is stored to a new key."""

from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Table, select, update

from castplan.config import Config
from castplan.store.columns import SecretBytes, SecretText, now
from castplan.store.database import Database
from castplan.store.keys import key_file, new_key, write_keys
from castplan.store.tables.base import Base
from castplan.store.upgrade_copies import remove_upgrade_copies


def re_encrypt(database: Database) -> None:
    """Write every encrypted value again, under the first key. All of it happens, or none."""
    with database.engine.begin() as connection:
        for table in Base.metadata.sorted_tables:
            _rewrite_secrets(connection, table)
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


def _rewrite_secrets(connection: Connection, table: Table) -> None:
    """A row at a time, since one may hold a whole network."""
    secrets = [c for c in table.columns if isinstance(c.type, SecretBytes | SecretText)]
    if not secrets:
        return
    for row_id in connection.scalars(select(table.c.id)).all():
        this_row = table.c.id == row_id
        row = connection.execute(select(*secrets).where(this_row).with_for_update()).first()
        if row is not None:  # It may have been deleted meanwhile.
            connection.execute(update(table).where(this_row).values(row._asdict()))
