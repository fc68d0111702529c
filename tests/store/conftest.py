import shutil
from contextlib import closing

import pytest

from castplan.config import Config
from castplan.store.database import open_database
from tests.support.stored import KEY, STORED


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
