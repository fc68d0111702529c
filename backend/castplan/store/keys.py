"""The keys that encrypt what is stored. The first encrypts; any of them decrypts."""

import os
from pathlib import Path

from cryptography.fernet import Fernet, MultiFernet

from castplan.config import Config
from castplan.errors import SetupError

VARIABLE = "CASTPLAN_ENCRYPTION_KEYS"


class WrongKeyError(SetupError):
    def __init__(self, subject: str) -> None:
        super().__init__(f"The encryption key is not the one that {subject} was written with.")


def new_key() -> str:
    return Fernet.generate_key().decode()


def key_file(config: Config) -> Path:
    return config.data_dir / "key"


def load_keys(config: Config, *, may_create: bool) -> list[str]:
    if config.encryption_keys:
        return config.encryption_keys.get_secret_value().replace(",", " ").split()
    if config.database_url:
        raise SetupError(
            f"A deployment must supply its encryption key in {VARIABLE}. "
            "`castplan key generate` makes one."
        )
    path = key_file(config)
    if not path.exists():
        if not may_create:
            raise SetupError(
                f"The encryption key {path} is missing, and the database cannot be read without "
                f"it. Put the file back, or give the key in {VARIABLE}."
            )
        write_keys(path, [new_key()])
    return path.read_text(errors="replace").split()


def write_keys(path: Path, keys: list[str]) -> None:
    """Readable by the owner alone, and never half written."""
    draft = path.with_suffix(".new")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write("".join(f"{key}\n" for key in keys))
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def cipher_for(keys: list[str]) -> MultiFernet:
    try:
        return MultiFernet(map(Fernet, keys))
    except ValueError:
        raise SetupError(
            "The encryption key is not a key that `castplan key generate` could have made."
        ) from None
