"""A full disk, as SQLite sees one."""

import sqlite3
from contextlib import closing, contextmanager

from sqlalchemy import Engine, event


@contextmanager
def room_for(pages, *, where):
    """Databases under a folder cannot grow past so many pages, or past the size that they have."""
    limited = []
    for path in where.glob("*.sqlite3"):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("VACUUM")  # Migrations leave free pages, which would be room.

    def limit(connection):
        if str(connection.engine.url.database).startswith(str(where)):
            limited.append(connection.engine)
            connection.connection.execute(f"PRAGMA max_page_count = {max(pages, 1)}")

    event.listen(Engine, "engine_connect", limit)
    try:
        yield
    finally:
        event.remove(Engine, "engine_connect", limit)
        for engine in limited:
            engine.dispose()
