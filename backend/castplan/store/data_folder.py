"""The embedded mode's folder, which holds its database and key."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from castplan.config import Config
from castplan.errors import SetupError

_LEAST_FREE_BYTES = 10_000_000


def database_file(config: Config) -> Path:
    return config.data_dir / "castplan.sqlite3"


@contextmanager
def hold_data_folder(config: Config) -> Iterator[None]:
    """Keep any other server out. The system lets go however the process ends."""
    lock = FileLock(config.data_dir / "serving.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise SetupError(
            f"castplan is already serving from {config.data_dir}. Stop it first."
        ) from None
    try:
        yield
    finally:
        lock.release()


def why_unwritable(folder: Path) -> str | None:
    try:
        if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
            return "The disk that holds the database is full, or very nearly."
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"castplan")
    except OSError as error:
        return f"The data folder cannot be written: {error.strerror}."
    return None
