"""Networks, and the mappings by which they are read."""

from sqlalchemy import String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from castplan.store.columns import SecretBytes, SecretText
from castplan.store.tables.base import InWorkspace, Secret


class SavedMapping(InWorkspace):
    __tablename__ = "mappings"
    __table_args__ = (UniqueConstraint("workspace_id", "name"),)
    name: Mapped[str]
    body: Mapped[Secret]


class StoredNetwork(InWorkspace):
    """One version of a network. Its content changes only when a person is erased from it."""

    __tablename__ = "networks"
    __table_args__ = (UniqueConstraint("series", "version"),)
    series: Mapped[str] = mapped_column(String(24))
    version: Mapped[int]
    erasures: Mapped[int] = mapped_column(default=0)
    is_complete: Mapped[bool] = mapped_column(default=False)
    created_by: Mapped[str]
    name: Mapped[Secret]
    summary: Mapped[Secret]
    profile: Mapped[Secret]
    content: Mapped[bytes] = mapped_column(SecretBytes, deferred=True)


class RemovedVersion(InWorkspace):
    """The id of a version that retention has removed, from a network that has later ones."""

    __tablename__ = "removed_versions"
    series: Mapped[str] = mapped_column(String(24), index=True)


class ErasedPerson(InWorkspace):
    """Enough to know an erased id when it is sent again, without holding it.

    The digest's key is stored and encrypted like any value, so it outlives a new encryption key.
    """

    __tablename__ = "erased_people"
    series: Mapped[str] = mapped_column(String(24), index=True)
    digest_key: Mapped[Secret]
    digest: Mapped[Secret]  # one for each of their ids, with spaces between
    # Their ids, until the erasure is finished: the version that linked them is the first to go.
    still_to_erase: Mapped[str | None] = mapped_column(SecretText)
    is_finished: Mapped[bool] = mapped_column(default=False)
