import stat
from contextlib import closing

import pytest

from castplan.config import Config
from castplan.store.backup import restore
from castplan.store.database import open_database
from castplan.store.keys import new_key
from tests.support.running import invoke
from tests.support.stored import KEY, STORED, every_row


def test_the_embedded_mode_makes_a_key_that_only_its_owner_can_read(tmp_path):
    open_database(Config(data_dir=tmp_path / "new")).close()

    modes = [
        stat.S_IMODE((tmp_path / "new" / name).stat().st_mode)
        for name in ("", "key", "castplan.sqlite3")
    ]
    assert modes == [0o700, 0o600, 0o600]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "is missing"),
        ({"encryption_keys": new_key()}, "not the one"),
        ({"encryption_keys": "change-me"}, "not a key"),
        ({"database_url": "postgresql://unused"}, "must supply its encryption key"),
        ({"broker_url": "redis://unused"}, "needs CASTPLAN_DATABASE_URL"),
        ({"workers": "many"}, "CASTPLAN_WORKERS"),
    ],
    ids=["missing", "wrong", "placeholder", "deployment", "broker alone", "not a number"],
)
def test_a_missing_or_wrong_key_or_setting_stops_the_start(folder, settings, message):
    (folder / "key").unlink()

    done = invoke("migrate", data_dir=folder, **settings)

    assert (done.exit_code, message in done.stderr) == (2, True)


def test_rotating_the_key_file_keeps_everything_and_retires_the_old_key(stored, folder):
    before = every_row(stored)

    assert invoke("key", "rotate", data_dir=folder).exit_code == 0

    with closing(open_database(Config(data_dir=folder))) as rotated:
        assert (every_row(rotated), KEY in rotated.keys) == (before, False)
    assert next(folder.glob("retired-key-*")).read_text().strip() == KEY


def test_a_deployment_rotates_by_listing_the_new_key_first(stored, postgresql, tmp_path):
    url, key = postgresql.new_database(), new_key()
    with closing(open_database(Config(database_url=url, encryption_keys=KEY))) as deployed:
        restore(deployed, STORED)

    invoke("key", "rotate", database_url=url, encryption_keys=f"{key},{KEY}")

    with closing(open_database(Config(database_url=url, encryption_keys=key))) as rotated:
        assert every_row(rotated) == every_row(stored)
