"""The copy of the embedded database that is made before an upgrade, in case that goes wrong.

It holds people who may later be erased, so it is kept only briefly.
"""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path

from sqlalchemy import Engine
from sqlalchemy.orm import Session

from castplan.errors import ConflictError, SetupError

LIFETIME = timedelta(days=7)

_PREFIX = "before-upgrade-from-"


@contextmanager
def copied_aside(engine: Engine, revision: str) -> Iterator[None]:
    """If the block fails, the database is as it was, and so the copy is not kept."""
    database = Path(str(engine.url.database))
    copy = database.with_name(f"{_PREFIX}{revision}.sqlite3")
    try:
        _write_copy(database, copy)
        yield
    except BaseException:
        copy.unlink(missing_ok=True)
        raise


def remove_upgrade_copies(session: Session) -> None:
    """Whatever erases or deletes people calls this, so that they do not live on in a copy."""
    for copy in _copies(session):
        _remove(copy)


def remove_expired_upgrade_copies(session: Session) -> None:
    for copy in _copies(session):
        # A copy that is dated far ahead was made before the clock was set back.
        if abs(time.time() - copy.stat().st_mtime) > LIFETIME.total_seconds():
            _remove(copy)


def _write_copy(database: Path, copy: Path) -> None:
    copy.unlink(missing_ok=True)
    copy.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("VACUUM INTO ?", [str(copy)])
    except sqlite3.Error as error:
        raise SetupError(
            f"The database must be copied to {copy} before it is upgraded, and that failed: "
            f"{error}. Nothing was changed."
        ) from None


def _copies(session: Session) -> list[Path]:
    url = session.get_bind().engine.url
    if url.get_backend_name() != "sqlite":
        return []
    return list(Path(str(url.database)).parent.glob(f"{_PREFIX}*"))


def _remove(copy: Path) -> None:
    try:
        copy.unlink(missing_ok=True)
    except OSError as error:
        raise ConflictError(
            f"The copy of the database in {copy.name} cannot be removed: {error.strerror}. "
            "Ask whoever runs castplan to delete it from the data folder."
        ) from None
