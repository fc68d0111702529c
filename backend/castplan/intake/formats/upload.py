"""A file as it arrives. It is held in memory only, and never written to disk."""

from dataclasses import dataclass, field
from pathlib import Path

from castplan.errors import InputError
from castplan.intake import limits

_LONGEST_NAME = 120


@dataclass(frozen=True, order=True)
class Upload:
    key: str  # the file's own name, as a mapping gives it
    content: bytes = field(repr=False)
    inside: str = ""  # the archive that held it

    @classmethod
    def named(cls, path: str, content: bytes, inside: str = "") -> "Upload":
        name = path.replace("\\", "/").rpartition("/")[2]
        printable = "".join(letter for letter in name if letter.isprintable())
        return cls(printable[-_LONGEST_NAME:] or "unnamed file", content, inside)

    @property
    def name(self) -> str:
        """As messages give it."""
        return f"{self.key} in {self.inside}" if self.inside else self.key


def uploads_from_paths(paths: list[Path]) -> list[Upload]:
    """Read these files. A folder stands for the files in it."""
    try:
        files = [path for path in paths if not path.is_dir()]
        inner = [entry for path in paths if path.is_dir() for entry in path.iterdir()]
        files += [entry for entry in inner if entry.is_file() and not entry.name.startswith(".")]
        size = sum(file.stat().st_size for file in files)
        limits.check_bytes(size, limits.UPLOAD_BYTES, "The files hold")
        # An inner folder is not opened, but it is listed so that the report can say so.
        folders = [entry for entry in inner if entry.is_dir() and not entry.name.startswith(".")]
        return [
            *(Upload.named(file.name, _bounded_read(file)) for file in files),
            *(Upload(Upload.named(folder.name, b"").key + "/", b"") for folder in folders),
        ]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from None


def _bounded_read(path: Path) -> bytes:
    # A pipe has no size until it has been read.
    with path.open("rb") as file:
        return file.read(-1 if path.is_file() else limits.UPLOAD_BYTES + 1)
