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
# Likewise, a few bytes can claim millions of values. A person or a contact costs as much as ten.
FREE_VALUES = 1_000_000
VALUES_FOR_EACH_BYTE = 20
VALUES_IN_A_RECORD = 10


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


def most_values(file_size: int) -> int:
    return min(CELLS, max(FREE_VALUES, VALUES_FOR_EACH_BYTE * file_size))


def check_claim(values: int, file_size: int, place: str) -> None:
    """Keep the memory that a packed file takes in proportion to its size."""
    if values > most_values(file_size):
        raise InputError(
            f"{place} claims to hold far more than its size suggests, which is beyond the limit. "
            "Save it in full, without compression."
        )


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} more than {limit // MEGABYTE:,} MB, which is the limit.")
