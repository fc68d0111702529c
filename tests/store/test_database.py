import json
import shutil
import sqlite3
import stat
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import func, select, update

from castplan.config import Config
from castplan.errors import NotSignedInError, SetupError
from castplan.processes import Children
from castplan.services import comparisons, erasure, mappings, networks, scenarios, sensitivity
from castplan.services.accounts import administration, signing_in
from castplan.services.accounts.operator import operating
from castplan.services.paging import Window
from castplan.store.backup import back_up, restore
from castplan.store.blobs import decode_network
from castplan.store.columns import now
from castplan.store.database import open_database
from castplan.store.keys import new_key
from castplan.store.schema import alembic_config
from castplan.store.tables.accounts import AccessRole, Token
from castplan.store.tables.base import Base
from castplan.store.tables.jobs import Job, Scenario
from castplan.store.tables.networks import StoredNetwork
from tests.release.test_golden_results import differences
from tests.support.browsing import PASSWORD
from tests.support.running import invoke

# Invented data, as the first stored format holds it. Every later version must open it whole.
STORED = Path(__file__).with_name("format-1.sqlite3")
KEY = "a" * 43 + "="


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "key").write_text(KEY)
    shutil.copy(STORED, tmp_path / "castplan.sqlite3")
    return tmp_path


@pytest.fixture
def stored(folder):
    with closing(open_database(Config(data_dir=folder))) as database:
        yield database


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def empty_config(request, tmp_path):
    if request.param == "sqlite":
        return Config(data_dir=tmp_path / "empty", encryption_keys=KEY)
    return Config(
        database_url=request.getfixturevalue("postgresql").new_database(), encryption_keys=KEY
    )


@pytest.fixture
def empty(empty_config):
    with closing(open_database(empty_config)) as database:
        yield database


def every_row(database):
    with database.engine.connect() as connection:
        tables = Base.metadata.sorted_tables
        return {
            t.name: connection.execute(select(t).order_by(*t.primary_key)).all() for t in tables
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


def test_the_first_stored_format_opens_whole(stored):
    children = Children(1, seconds=120, megabytes=4_000)
    with operating(stored, Config()) as context, closing(children):
        context.children = children
        (network,) = networks.newest(context, Window()).items
        later, first = (
            scenarios.get(context, one.id) for one in scenarios.newest(context, Window()).items
        )

        assert (network.name, network.version, network.summary.people) == ("Invented", 2, 10)
        assert (
            decode_network(networks.find(context, network.id).content).attributes["sex"][0] == "f"
        )
        assert networks.profile(context, network.id).clusters == 2
        assert (first.result.recommended_plan.people, first.note) == (["d", "c"], "A note")
        assert later.changes.left == ["c"]
        assert len(scenarios.network_map(context, first.id, centre=None).people) == 10
        assert (
            comparisons.compare(context, [first.id, later.id]).scores.rows[0][0].averted.mean == 5
        )
        assert len(sensitivity.get(context, first.id).result.cases) == 9
        assert mappings.saved(context)["ours"].statuses == {"2": "negative"}
        assert signing_in.sign_in(context.session, "admin", PASSWORD)
        assert administration.audit_log(context, Window()).total > 5


def test_results_of_the_first_format_read_as_they_did(stored):
    with operating(stored, Config()) as context:
        for scenario in context.session.scalars(select(Scenario)).all():
            shown = scenarios.get(context, scenario.id)

            released = json.loads(scenario.job.output)
            assert not list(differences(released, shown.result.model_dump(mode="json")))
            assert shown.headline == scenario.job.headline
            assert shown.headline.startswith("Supporting")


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


def counts(session):
    return [
        session.scalar(select(func.count(table.id))) for table in (StoredNetwork, Scenario, Job)
    ]


def test_deleting_a_network_removes_everything_made_from_it(empty):
    restore(empty, STORED)
    with operating(empty, Config()) as context:
        networks.remove(context, networks.newest(context, Window()).items[0].id)

        assert counts(context.session) == [0, 0, 0]


def test_retention_deletes_only_the_versions_that_are_too_old(stored):
    with operating(stored, Config()) as context:
        for version, days in ((1, 31), (2, 29)):
            age = {"created_at": now() - timedelta(days=days)}
            context.session.execute(update(StoredNetwork).filter_by(version=version).values(age))
        administration.set_retention(context, days=30)

    with stored.transaction() as session:
        erasure.apply_retention(session)

        assert counts(session) == [1, 1, 1]


def test_a_token_expires(stored):
    with operating(stored, Config()) as context:
        secret = administration.create_token(context, name="brief", role=AccessRole.MANAGER, days=1)
        assert signing_in.actor_for_token(context.session, secret).role is AccessRole.MANAGER

        context.session.execute(update(Token).values(expires_at=now()))
        with pytest.raises(NotSignedInError):
            signing_in.actor_for_token(context.session, secret)
