"""A full disk, as SQLite sees one."""

from contextlib import contextmanager

from sqlalchemy import Engine, event


@contextmanager
def room_for(pages, *, where):
    """Databases under a folder cannot grow past so many pages, or past the size that they have."""
    limited = []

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
