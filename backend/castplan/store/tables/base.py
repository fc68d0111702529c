"""What all the tables share, and the workspaces that they belong to."""

import secrets
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any, ClassVar

from sqlalchemy import Enum, ForeignKey, MetaData, String
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from castplan.store.columns import Moment, SecretText, now

DEFAULT_WORKSPACE = "default"


def new_id() -> str:
    return secrets.token_hex(12)


def owned_by(table: str) -> Any:
    return mapped_column(ForeignKey(f"{table}.id", ondelete="CASCADE"), index=True)


Id = Annotated[str, mapped_column(String(24), primary_key=True, default=new_id)]
Created = Annotated[datetime, mapped_column(default=now)]
Digest = Annotated[str, mapped_column(String(64), unique=True)]
Secret = Annotated[str, mapped_column(SecretText)]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        datetime: Moment,
        str: String(200),
        StrEnum: Enum(
            StrEnum,
            native_enum=False,
            length=20,
            values_callable=lambda choices: list(map(str, choices)),
        ),
    }


class KeyCheck(Base):
    """One encrypted row, so that a wrong key is found at the start and not by a user."""

    __tablename__ = "key_check"
    id: Mapped[Id]
    proof: Mapped[Secret]


class Workspace(Base):
    __tablename__ = "workspaces"
    id: Mapped[Id]
    name: Mapped[str] = mapped_column(unique=True)
    retention_days: Mapped[int | None]


class InWorkspace(Base):
    __abstract__ = True
    id: Mapped[Id]
    workspace_id: Mapped[str] = owned_by("workspaces")
    created_at: Mapped[Created]
