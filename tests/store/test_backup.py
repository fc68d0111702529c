import sqlite3
from contextlib import closing

import pytest

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.backup import back_up, restore
from castplan.store.database import open_database
from tests.support.running import invoke
from tests.support.stored import KEY, every_row


def test_a_backup_restores_into_either_database_and_only_an_empty_one(stored, empty, tmp_path):
    back_up(stored, tmp_path / "first")

    restore(empty, tmp_path / "first")
    back_up(empty, tmp_path / "second")

    assert every_row(empty) == every_row(stored)
    with closing(open_database(Config(data_dir=tmp_path / "again", encryption_keys=KEY))) as again:
        with pytest.raises(SetupError, match="not a castplan backup"):
            restore(again, tmp_path / "key")
        restore(again, tmp_path / "second")
        assert every_row(again) == every_row(stored)
    with pytest.raises(SetupError, match="in use"):
        restore(empty, tmp_path / "first")


def test_the_backup_commands_make_a_round_trip_that_needs_the_key(folder):
    assert invoke("backup", folder / "copy", data_dir=folder).exit_code == 0

    without = invoke("restore", folder / "copy", data_dir=folder / "a")
    with_key = invoke("restore", folder / "copy", data_dir=folder / "b", encryption_keys=KEY)

    assert (without.exit_code, "encryption key" in without.stderr, with_key.exit_code) == (
        2,
        True,
        0,
    )
    with closing(sqlite3.connect(folder / "b" / "castplan.sqlite3")) as restored:
        assert restored.execute("SELECT count(*) FROM scenarios").fetchone() == (2,)
