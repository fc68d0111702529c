"""Read and write a network's roster."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from castplan.errors import CastplanError
from castplan.roster.model import FORMAT, Roster
from castplan.store.tables.networks import StoredNetwork
from castplan.store.tables.rosters import StoredRoster


class Loaded(NamedTuple):
    roster: Roster
    revision: int | None  # None if nothing is stored yet


def load_roster(session: Session, series: str) -> Loaded:
    query = select(StoredRoster.content, StoredRoster.revision).filter_by(series=series)
    if (row := session.execute(query).first()) is None:
        return Loaded(Roster(), None)
    roster = Roster.model_validate_json(row.content)
    if roster.format > FORMAT:
        raise CastplanError("This was stored by a newer version of castplan. Upgrade to open it.")
    roster.format = FORMAT  # as it will be saved
    return Loaded(roster, row.revision)


def save_roster(session: Session, network: StoredNetwork, roster: Roster, over: int | None) -> bool:
    """False, with nothing saved, if it has changed since the revision that it is saved over."""
    content = roster.model_dump_json()
    if over is None:
        session.add(
            StoredRoster(workspace_id=network.workspace_id, series=network.series, content=content)
        )
        session.flush()
        return True
    unchanged = update(StoredRoster).filter_by(series=network.series, revision=over)
    saved = unchanged.values(content=content, revision=over + 1).returning(StoredRoster.id)
    return session.scalar(saved) is not None


def erase_from_roster(session: Session, series: str, is_them: Callable[[str], bool]) -> None:
    """The new revision comes first: it takes the lock, and makes any other writer start again."""
    row = update(StoredRoster).filter_by(series=series)
    if session.scalar(row.values(revision=StoredRoster.revision + 1).returning(StoredRoster.id)):
        roster = load_roster(session, series).roster
        roster.erase(is_them)
        session.execute(row.values(content=roster.model_dump_json()))
