"""Rosters."""

from sqlalchemy import String
from sqlalchemy.orm import Mapped, mapped_column

from castplan.store.tables.base import InWorkspace, Secret


class StoredRoster(InWorkspace):
    """It belongs to a network with all its versions, and is deleted with the last of them."""

    __tablename__ = "rosters"
    series: Mapped[str] = mapped_column(String(24), unique=True)
    revision: Mapped[int] = mapped_column(default=0)
    content: Mapped[Secret]
