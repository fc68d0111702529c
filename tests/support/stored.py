"""A database as the first release stored it, and a way to compare databases."""

from pathlib import Path

from sqlalchemy import select

from castplan.store.tables.base import Base

# Invented data, as the first stored format holds it. Every later version must open it whole.
STORED = Path(__file__).parents[1] / "store" / "format-1.sqlite3"
KEY = "a" * 43 + "="


def every_row(database):
    with database.engine.connect() as connection:
        tables = Base.metadata.sorted_tables
        return {
            t.name: connection.execute(select(t).order_by(*t.primary_key)).all() for t in tables
        }
