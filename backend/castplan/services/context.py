"""Who is asking, what they may do, and the audit trail of what they did."""

from dataclasses import dataclass
from typing import TypeVar

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from castplan.config import Config
from castplan.errors import ForbiddenError, InputError, NotFoundError
from castplan.processes import Children
from castplan.store.tables.accounts import AccessRole, AuditEvent
from castplan.store.tables.base import InWorkspace

Row = TypeVar("Row", bound=InWorkspace)

_RANKS = list(AccessRole)
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Actor:
    """A signed-in user, a token, or the operator at the command line."""

    id: str
    name: str
    role: AccessRole
    workspace_id: str

    def has(self, role: AccessRole) -> bool:
        return _RANKS.index(self.role) >= _RANKS.index(role)

    @property
    def sees_people(self) -> bool:
        return self.has(AccessRole.PLANNER)

    @property
    def is_admin(self) -> bool:
        return self.has(AccessRole.ADMIN)

    def require(self, role: AccessRole) -> None:
        if not self.has(role):
            needed = "an admin" if role is AccessRole.ADMIN else "a planner or an admin"
            raise ForbiddenError(f"Only {needed} may do this. Your role is {self.role}.")


@dataclass
class Context:
    session: Session
    actor: Actor
    config: Config
    children: Children
    queued_work: bool = False

    def all(self, table: type[Row]) -> Select[Row]:
        """Every query starts here, so that no workspace can see another's rows."""
        return select(table).where(table.workspace_id == self.actor.workspace_id)

    def one(self, table: type[Row], row_id: str, noun: str) -> Row:
        row = (
            self.session.scalar(self.all(table).where(table.id == row_id))
            if row_id.isalnum()
            else None
        )
        if row is None:
            raise NotFoundError(
                f"There is no such {noun} in this workspace. It may have been deleted."
            )
        return row

    def add(self, row: Row) -> Row:
        row.workspace_id = self.actor.workspace_id
        self.session.add(row)
        self.session.flush()
        return row

    def audit(self, action: str, subject: str = "") -> None:
        record(self.session, self.actor.workspace_id, self.actor.name, action, subject)


def record(session: Session, workspace_id: str, actor: str, action: str, subject: str = "") -> None:
    session.add(AuditEvent(workspace_id=workspace_id, actor=actor, action=action, subject=subject))


def checked_name(name: str, *, longest: int = _LONGEST_NAME) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= longest or not name.isprintable():
        raise InputError(f"A name needs 1 to {longest} printable characters.", "name")
    return name
