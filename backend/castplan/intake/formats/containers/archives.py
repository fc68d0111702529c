"""Unpack zip archives in memory, within limits that are checked before anything is inflated."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.containers import strays
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass
class _Tally:
    files: int = 0
    size: int = 0


def is_zip(upload: Upload) -> bool:
    return upload.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(uploads: list[Upload], reading: Reading) -> Iterator[Upload]:
    """The files, with each archive replaced by what it holds, and without strays."""
    tally = _Tally()
    # If nothing else was given, reading a stray file says best what is wrong with it.
    are_all_stray = all(map(strays.is_stray, uploads))
    for upload in uploads if are_all_stray else strays.without_strays(uploads, reading):
        yield from _unpack(upload, tally, reading, depth=0)


def members(upload: Upload) -> Iterator[tuple[str, bytes]]:
    """Each file in an archive. None is inflated beyond the size that the archive declares."""
    with _opened(upload) as archive:
        for entry in archive.infolist():
            if entry.flag_bits & 1:
                raise InputError(f"{upload.name} is locked with a password. Unpack it first.")
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{upload.name} uses an unusual compression. Unpack it first.")
            try:
                with archive.open(entry) as file:
                    content = file.read(entry.file_size + 1)
            except (*_DAMAGE, NotImplementedError):
                raise _damaged(upload) from None
            if not entry.filename.endswith("/"):
                yield entry.filename, content


def _unpack(upload: Upload, tally: _Tally, reading: Reading, depth: int) -> Iterator[Upload]:
    if not is_zip(upload):
        yield upload
        return
    with _opened(upload) as archive:
        entries, names = archive.infolist(), set(archive.namelist())
    tally.size += sum(entry.file_size for entry in entries)
    limits.check_bytes(tally.size, limits.UNPACKED_BYTES, f"{upload.name} unpacks to")
    if _WORKBOOK_PARTS & names:
        limits.check(len(entries), limits.UNPACKED_FILES, "parts", upload.name)
        yield upload
        return
    if "word/document.xml" in names:
        raise InputError(f"{upload.name} is a Word document. Save its tables as CSV or XLSX.")
    tally.files += len(entries)
    limits.check(tally.files, limits.UNPACKED_FILES, "files", upload.name)
    limits.check(depth + 1, limits.ARCHIVE_DEPTH, "archives inside each other", upload.name)
    inner = (Upload.named(path, content, inside=upload.name) for path, content in members(upload))
    for member in strays.without_strays(inner, reading):
        yield from _unpack(member, tally, reading, depth + 1)


def _opened(upload: Upload) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(upload.content))
    except (*_DAMAGE, NotImplementedError):
        raise _damaged(upload) from None


def _damaged(upload: Upload) -> InputError:
    return InputError(f"{upload.name} is damaged or incomplete. Save or download it again.")
