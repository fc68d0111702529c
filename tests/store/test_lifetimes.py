from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from castplan.config import Config
from castplan.errors import NotSignedInError
from castplan.services import erasure, networks
from castplan.services.accounts import administration, signing_in
from castplan.services.accounts.operator import operating
from castplan.services.paging import Window
from castplan.store.backup import restore
from castplan.store.columns import now
from castplan.store.tables.accounts import AccessRole, Token
from castplan.store.tables.jobs import Job, Scenario
from castplan.store.tables.networks import StoredNetwork
from tests.support.stored import STORED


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
