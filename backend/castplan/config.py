"""How the service is set up, from environment variables. docs/operations.md lists them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    Field,
    HttpUrl,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from castplan.errors import SetupError

PREFIX = "CASTPLAN_"


def private_in_transit(address: str) -> str:
    parts = urlsplit(address)
    is_local = parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1")
    if not (is_local or (parts.scheme == "https" and parts.hostname)):
        raise ValueError("must begin with https://, unless it is on this machine")
    return address


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: Path.home() / ".castplan")
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    encryption_keys: SecretStr | None = None
    public_url: HttpUrl | None = None
    allowed_hosts: str = ""

    oidc_issuer: Annotated[str, AfterValidator(private_in_transit)] | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_name: str = "your organisation"
    oidc_always_ask: bool = True
    passwords: bool = True

    workers: int = Field(2, ge=1)
    threads: int | None = Field(None, ge=1)
    job_seconds: float = Field(3_600, gt=0)
    job_megabytes: int = Field(8_000, ge=1)
    job_attempts: int = Field(3, ge=1)
    heartbeat_timeout_seconds: float = Field(60, ge=2)

    idle_minutes: float = Field(30, gt=0)
    small_count: int = Field(5, ge=0)
    requests_per_minute: int = Field(1_200, ge=1)
    queue_limit: int = Field(100, ge=1)
    log_level: Literal["INFO", "WARNING", "ERROR"] = "INFO"

    @property
    def sub_path(self) -> str:
        """Such as "/castplan", or empty."""
        return (self.public_url.path or "").rstrip("/") if self.public_url else ""

    @property
    def provider_name(self) -> str | None:
        """What pages call the provider of single sign-on, if there is one."""
        return self.oidc_name if self.oidc_issuer else None

    @field_validator("public_url")
    @classmethod
    def _links_can_be_added_to(cls, url: HttpUrl | None) -> HttpUrl | None:
        if url and not re.fullmatch(r"https?://[^/]+(/[\w.~-]+)*/?", str(url)):
            raise ValueError(
                "after the host, it may have only a path of letters, digits and . ~ - _"
            )
        return url

    @model_validator(mode="after")
    def _workers_need_a_shared_database(self) -> Self:
        if self.broker_url and not self.database_url:
            raise ValueError(f"{PREFIX}BROKER_URL needs {PREFIX}DATABASE_URL too")
        return self

    @model_validator(mode="after")
    def _there_is_a_whole_way_in(self) -> Self:
        if self.oidc_issuer or self.oidc_client_id or self.oidc_client_secret or not self.passwords:
            needed = ("oidc_issuer", "oidc_client_id", "public_url")
            if missing := [PREFIX + name.upper() for name in needed if not getattr(self, name)]:
                purpose = "Single sign-on" if self.passwords else "Turning passwords off"
                raise ValueError(f"{purpose} needs {' and '.join(missing)} too")
        return self

    @classmethod
    def from_environment(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            raise SetupError("; ".join(map(_worded, error.errors()))) from None


def _worded(fault: Mapping[str, Any]) -> str:
    cause = fault["msg"].removeprefix("Value error, ")
    return f"{PREFIX}{fault['loc'][0].upper()}: {cause}" if fault["loc"] else cause
