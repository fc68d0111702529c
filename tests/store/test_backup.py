import sqlite3
from contextlib import closing

import pytest

from castplan.config import Config
from castplan.errors import SetupError
from castplan.store.backup import back_up, restore
from castplan.store.data_folder import hold_data_folder
from castplan.store.database import open_database
from castplan.store.keys import new_key
from tests.support.disks import room_for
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


@pytest.fixture
def backup(stored, tmp_path):
    back_up(stored, tmp_path / "backup")
    return tmp_path / "backup"


@pytest.mark.parametrize("command", ["backup copy", "key rotate", "member reset admin"])
def test_a_mistyped_data_folder_is_refused_and_not_made(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    done = invoke(*command.split(), data_dir=tmp_path / "mistyped")

    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert f"no castplan database in {tmp_path / 'mistyped'}" in done.stderr


def test_a_postgresql_database_that_castplan_never_used_is_not_backed_up(postgresql, tmp_path):
    url = postgresql.new_database()

    done = invoke("backup", tmp_path / "copy", database_url=url, encryption_keys=KEY)

    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "no castplan database" in done.stderr


def test_a_command_that_may_start_a_database_says_that_it_did(tmp_path):
    command = "token", "create", "clinic", "--role", "planner"

    first, second = (invoke(*command, data_dir=tmp_path / "new") for _ in range(2))

    assert ("new, empty database" in first.stderr, second.stderr) == (True, "")


def test_a_backup_says_what_it_holds(folder):
    done = invoke("backup", folder / "copy", data_dir=folder)

    assert "2 network versions, 2 scenarios and 1 member" in done.stderr


@pytest.mark.parametrize("first_try", [{}, {"encryption_keys": new_key()}], ids=["none", "wrong"])
def test_a_restore_without_the_right_key_leaves_nothing_behind(backup, tmp_path, first_try):
    refused = invoke("restore", backup, data_dir=tmp_path / "new", **first_try)

    assert (refused.exit_code, "encryption key" in refused.stderr) == (2, True)
    assert not (tmp_path / "new").exists()
    assert invoke("restore", backup, data_dir=tmp_path / "new", encryption_keys=KEY).exit_code == 0


def test_a_folder_that_was_started_with_another_key_but_never_used_can_be_restored_into(
    stored, backup, tmp_path
):
    config = Config(data_dir=tmp_path / "new")
    open_database(config).close()
    (config.data_dir / "key").write_text(KEY)

    with hold_data_folder(config):
        assert "Stop it first" in invoke("restore", backup, data_dir=config.data_dir).stderr
    assert invoke("restore", backup, data_dir=config.data_dir).exit_code == 0

    with closing(open_database(config)) as restored:
        assert every_row(restored) == every_row(stored)


def overwritten(content, start):
    return content[:start] + b"\xff" * 2_000 + content[start + 2_000 :]


def one_letter_changed(content):
    place = content.rindex(b"gAAAAA") + 30
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-4_096],
        lambda content: overwritten(content, 4_096 * 6),
        lambda content: overwritten(content, len(content) - 6_000),
        lambda content: content.replace(b"scenario_id", b"scenario_xx"),
        lambda content: content.replace(b"sensitivity", b"sensitivitx"),
        one_letter_changed,
    ],
    ids=["empty", "half", "last page", "early", "late", "schema", "choice", "one letter"],
)
def test_a_damaged_backup_is_refused_and_leaves_nothing_behind(backup, tmp_path, damage):
    backup.write_bytes(damage(backup.read_bytes()))

    done = invoke("restore", backup, data_dir=tmp_path / "new", encryption_keys=KEY)

    assert (done.exit_code, "damaged" in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "new").exists()


def test_a_disk_that_fills_during_a_backup_is_named_and_no_file_is_left(backup, folder):
    (folder / "out").mkdir()

    with room_for(backup.stat().st_size // 4_096 - 3, where=folder / "out"):
        done = invoke("backup", folder / "out" / "copy", data_dir=folder)

    assert (done.exit_code, list((folder / "out").iterdir())) == (2, [])
    assert f"{folder / 'out' / 'copy'} cannot be written" in done.stderr
    assert "is full" in done.stderr


def test_a_restore_that_fills_the_disk_says_so_and_can_be_tried_again(backup, tmp_path):
    settings = {"data_dir": tmp_path / "new", "encryption_keys": KEY}
    invoke("migrate", **settings)

    with room_for(0, where=tmp_path / "new"):
        done = invoke("restore", backup, **settings)

    assert (done.exit_code, "is full" in done.stderr) == (2, True)
    assert invoke("restore", backup, **settings).exit_code == 0
