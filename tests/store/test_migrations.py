import os
import shutil
import sqlite3
import stat
import time
from contextlib import closing

import pytest
from alembic import command
from alembic.script import ScriptDirectory
from sqlalchemy import delete, inspect

from castplan.config import Config
from castplan.errors import SetupError
from castplan.jobs.dispatcher import Dispatcher
from castplan.store import schema
from castplan.store.backup import restore
from castplan.store.database import open_database
from castplan.store.schema import alembic_config
from castplan.store.tables.networks import StoredNetwork
from castplan.store.upgrade_copies import remove_upgrade_copies
from tests.support.running import eventually, invoke
from tests.support.stored import KEY, STORED, every_row

REBUILD = """
    for table in ("workspaces", "networks", "scenarios", "jobs"):
        with op.batch_alter_table(table) as batch:
            batch.alter_column("id", type_=sa.String(32))
"""
DAY = 86_400


@pytest.fixture
def add_migration(tmp_path_factory, monkeypatch):
    """Makes this castplan a newer one, whose last migration has the given body."""

    def add(body):
        folder = shutil.copytree(schema.MIGRATIONS, tmp_path_factory.mktemp("next") / "migrations")
        (folder / "versions" / "next.py").write_text(
            "import sqlalchemy as sa\nfrom alembic import op\nrevision = 'next'\n"
            f"down_revision = {ScriptDirectory(folder).get_current_head()!r}\n"
            f"def upgrade():{body}"
        )
        monkeypatch.setattr(schema, "MIGRATIONS", folder)

    return add


@pytest.fixture
def upgraded(folder, add_migration):
    add_migration(REBUILD)
    with closing(open_database(Config(data_dir=folder))) as database:
        assert len(copies(folder)) == 1
        yield database


def copies(folder):
    return sorted(folder.glob("before-upgrade*"))


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return sorted(connection.iterdump())


def constraints(database):
    inspector = inspect(database.engine)
    readers = (
        inspector.get_foreign_keys,
        inspector.get_check_constraints,
        inspector.get_unique_constraints,
        inspector.get_indexes,
    )
    return {
        (table, found["name"])
        for table in inspector.get_table_names()
        for read in readers
        for found in read(table)
    }


def test_the_migrations_agree_with_the_tables(empty):
    with empty.engine.begin() as connection:
        command.check(alembic_config(connection))

    assert [row.name for row in every_row(empty)["workspaces"]] == ["default"]


def test_a_database_from_a_newer_version_is_refused(empty, empty_config):
    with empty.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")

    with pytest.raises(SetupError, match="newer version"):
        open_database(empty_config)


def test_rebuilding_tables_keeps_every_row_and_constraint(empty, empty_config, add_migration):
    restore(empty, STORED)
    before = every_row(empty), constraints(empty)
    add_migration(REBUILD)

    with closing(open_database(empty_config)) as migrated:
        assert inspect(migrated.engine).get_columns("networks")[0]["type"].length == 32
        assert (every_row(migrated), constraints(migrated)) == before
        assert (len(before[0]["scenarios"]), len(before[0]["jobs"])) == (2, 13)


def test_deletions_cascade_again_after_a_migration(upgraded):
    with upgraded.transaction() as session:
        session.execute(delete(StoredNetwork))

    assert every_row(upgraded)["jobs"] == []


def test_a_migration_that_orphans_rows_is_undone(folder, add_migration):
    add_migration(REBUILD + "    op.execute('DELETE FROM networks')")

    with pytest.raises(SetupError, match=r"scenarios.*networks.*Nothing was changed"):
        open_database(Config(data_dir=folder))

    assert (dump(folder / "castplan.sqlite3"), copies(folder)) == (dump(STORED), [])


def test_rows_that_were_orphans_already_do_not_stop_an_upgrade(folder, add_migration):
    with closing(sqlite3.connect(folder / "castplan.sqlite3")) as by_hand, by_hand:
        by_hand.execute("DELETE FROM scenarios")
    add_migration(REBUILD)

    with closing(open_database(Config(data_dir=folder))) as migrated:
        assert len(every_row(migrated)["jobs"]) == 13


def test_the_embedded_database_is_copied_aside_as_it_was(upgraded, folder):
    (copy,) = copies(folder)

    assert (dump(copy), stat.S_IMODE(copy.stat().st_mode)) == (dump(STORED), 0o600)
    assert invoke("restore", copy, data_dir=folder / "b", encryption_keys=KEY).exit_code == 0


def test_nothing_is_copied_when_nothing_is_migrated(tmp_path):
    for _ in range(2):
        open_database(Config(data_dir=tmp_path)).close()

    assert copies(tmp_path) == []


@pytest.mark.parametrize(("days_old", "left"), [(6.9, 1), (7.1, 0), (-8, 0)])
def test_the_copy_goes_after_a_week_whichever_way_the_clock_moved(upgraded, folder, days_old, left):
    os.utime(copies(folder)[0], (time.time() - days_old * DAY,) * 2)

    open_database(Config(data_dir=folder)).close()

    assert len(copies(folder)) == left


def test_a_server_that_never_restarts_removes_the_copy_too(upgraded, folder, monkeypatch):
    monkeypatch.setattr("castplan.jobs.runner.Runner.warm_up", lambda _: None)
    os.utime(copies(folder)[0], (time.time() - 8 * DAY,) * 2)
    dispatcher = Dispatcher(upgraded, Config(data_dir=folder))

    dispatcher.start()
    try:
        eventually(lambda: not copies(folder), seconds=30)
    finally:
        dispatcher.stop()


def test_the_copy_can_be_removed_at_once(upgraded, folder):
    with upgraded.transaction() as session:
        remove_upgrade_copies(session)

    assert copies(folder) == []


def test_rotating_the_key_leaves_no_copy_under_the_old_one(upgraded, folder):
    assert invoke("key", "rotate", data_dir=folder).exit_code == 0

    assert copies(folder) == []
