"""Run the migrations."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from castplan.errors import SetupError
from castplan.resources import MIGRATIONS
from castplan.store.upgrade_copies import copied_aside

_MIGRATION_LOCK = 2_214_000


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


@contextmanager
def migrate(engine: Engine, *, copy_first: bool = False) -> Iterator[Connection]:
    """Upgrade in one transaction, which the caller may add to. Other processes wait for it."""
    with _alone_in_a_transaction(engine) as connection, ExitStack() as stack:
        config = alembic_config(connection)
        scripts = ScriptDirectory.from_config(config)
        current = MigrationContext.configure(connection).get_current_revision()
        if current and current not in {script.revision for script in scripts.walk_revisions()}:
            raise SetupError(
                f"This database was written by a newer version of castplan (schema {current}). "
                "Upgrade castplan, or restore a backup made with this version."
            )
        if current != scripts.get_current_head():
            if current and copy_first:
                stack.enter_context(copied_aside(engine, current))
            _upgrade(connection, config)
        yield connection


@contextmanager
def _alone_in_a_transaction(engine: Engine) -> Iterator[Connection]:
    with engine.begin() as connection:
        if engine.dialect.name == "sqlite":
            # SQLite alters a table by dropping and remaking it, and with foreign keys on, the drop
            # deletes every row that refers to it. They can be turned off only before a transaction.
            connection.detach()  # So that nothing else is ever given this connection.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        yield connection


def _upgrade(connection: Connection, config: Config) -> None:
    before = _orphans(connection)
    command.upgrade(config, "head")
    if orphaned := _orphans(connection) - before:
        table, parent = min(orphaned)
        raise SetupError(
            f"Upgrading would leave rows of {table} that refer to missing {parent}. "
            "Nothing was changed. Go back to the version that you had, and please report this."
        )


def _orphans(connection: Connection) -> Counter[tuple[str, str]]:
    """How many rows refer to a missing one, by table and parent. PostgreSQL never allows any."""
    if connection.dialect.name != "sqlite":
        return Counter()
    faults = connection.exec_driver_sql("PRAGMA foreign_key_check")
    return Counter((fault.table, fault.parent) for fault in faults)
