"""What whoever runs the service does from its command line, with no account of their own."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, select

from castplan.config import Config
from castplan.errors import ConflictError, NotFoundError
from castplan.processes import Children
from castplan.services.accounts import administration
from castplan.services.context import Actor, Context, checked_name
from castplan.store.database import Database
from castplan.store.tables.accounts import AccessRole, Link, User
from castplan.store.tables.base import DEFAULT_WORKSPACE, Workspace
from castplan.text.wording import listed, quoted

OPERATOR = "the operator"


@contextmanager
def operating(
    database: Database, config: Config, workspace: str = DEFAULT_WORKSPACE
) -> Iterator[Context]:
    with database.transaction() as session:
        known = {row.name: row.id for row in session.scalars(select(Workspace))}
        if workspace not in known:
            raise NotFoundError(f"There is no workspace {quoted(workspace)}, only {listed(known)}.")
        actor = Actor("", OPERATOR, AccessRole.ADMIN, known[workspace])
        yield Context(session, actor, config, Children(0, seconds=0, megabytes=0))


def create_workspace(database: Database, name: str) -> str:
    name = checked_name(name, longest=100)
    with database.transaction() as session:
        if session.scalar(select(Workspace.id).where(Workspace.name == name)):
            raise ConflictError(f"There is already a workspace {quoted(name)}.")
        session.add(Workspace(name=name))
    return name


def first_invitation(context: Context) -> str | None:
    """A link for the first admin, while there is none. It replaces any from an earlier start."""
    if administration.members(context):
        return None
    context.session.execute(delete(Link).where(Link.workspace_id == context.actor.workspace_id))
    return administration.invite(context, role=AccessRole.ADMIN)


def reset_password_of(context: Context, name: str) -> str:
    user = context.session.scalar(context.all(User).where(User.name == name.lower()))
    if user is None:
        raise NotFoundError(f"This workspace has no member called {quoted(name)}.")
    return administration.reset_password(context, user.id)
