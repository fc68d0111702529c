import pytest
from alembic import command

from castplan.errors import SetupError
from castplan.store.database import open_database
from castplan.store.schema import alembic_config
from tests.support.stored import every_row


def test_the_migrations_agree_with_the_tables(empty):
    with empty.engine.begin() as connection:
        command.check(alembic_config(connection))

    assert [row.name for row in every_row(empty)["workspaces"]] == ["default"]


def test_a_database_from_a_newer_version_is_refused(empty, empty_config):
    with empty.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")

    with pytest.raises(SetupError, match="newer version"):
        open_database(empty_config)
