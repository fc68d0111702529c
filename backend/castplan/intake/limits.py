"""The most that is read. docs/formats.md lists these limits for users."""

from castplan.errors import InputError

MEGABYTE = 1_000_000

UPLOAD_BYTES = 250 * MEGABYTE
UNPACKED_BYTES = 1_000 * MEGABYTE
FILES = 200
UNPACKED_FILES = 5_000
ARCHIVE_DEPTH = 2
XML_DEPTH = 64
PEOPLE = 2_000_000
CONTACTS = 10_000_000
ROWS = CONTACTS + 1_000
COLUMNS = 2_000
CELLS = 100_000_000
KINDS = 10_000
ID_LENGTH = 200

# A few bytes can describe a vast and nearly empty table, which must then be laid out in full.
FREELY_EMPTY_CELLS = 4_000_000
CELLS_FOR_EACH_FILLED = 100


def check(amount: int, limit: int, what: str, place: str) -> None:
    if amount > limit:
        raise InputError(f"{place}: more than {limit:,} {what}, which is the limit.")


def check_spread(cells: int, filled: int, place: str, cause: str) -> None:
    """Keep the memory that a table takes in proportion to what it holds."""
    if cells > max(FREELY_EMPTY_CELLS, CELLS_FOR_EACH_FILLED * filled):
        raise InputError(
            f"{place} spreads over {cells:,} cells, nearly all empty, which is beyond the limit. "
            f"{cause}"
        )
    check(cells, CELLS, "cells", place)


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} more than {limit // MEGABYTE:,} MB, which is the limit.")
