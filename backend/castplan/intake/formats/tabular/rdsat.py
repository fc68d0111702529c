"""RDSAT's text format for coupon surveys."""

import re
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import TableBuilder
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.wording import counted

_FIRST_LINE = re.compile(r"\s*RDS[ \t,;]*[\r\n]", re.IGNORECASE)


def fits(text: str) -> bool:
    return bool(_FIRST_LINE.match(text))


def read(upload: Upload, text: str, reading: Reading) -> list[Table]:
    """Line 2 gives the sample size, the coupons each, the missing-value code and extra columns."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), start=1) if line.strip()][1:]
    settings = _cells(lines[0][1]) if lines else []
    if len(settings) < 3 or not re.fullmatch(r"[0-9]{1,9} [0-9]{1,9}", " ".join(settings[:2])):
        raise InputError(
            f"{upload.name}, line 2: an RDSAT file gives the sample size, the number of coupons "
            "and the missing-value code here."
        )
    size, coupons, missing, extras = int(settings[0]), int(settings[1]), settings[2], settings[3:]
    limits.check(coupons, limits.COLUMNS, "coupons a person", upload.name)
    issued = {f"coupon {n}": Role.ISSUED_COUPON for n in range(1, coupons + 1)}
    roles = {"id": Role.ID, "network size": Role.ATTRIBUTE, "own coupon": Role.OWN_COUPON, **issued}
    headers = [*roles, *filter(None, extras)]

    builder = TableBuilder(upload.name, "respondents", roles)
    for line_number, line in lines[1:]:
        person, *cells = _cells(line)
        if len(cells) + 1 < len(headers) or any(cells[len(headers) - 1 :]):
            raise InputError(
                f"{upload.name}, line {line_number}: {counted(len(cells) + 1, 'value')}, where "
                f"line 2 calls for {len(headers)}."
            )
        values = [person, *("" if cell == missing else cell for cell in cells)]
        builder.add(dict(zip(headers, values, strict=False)))
    table = builder.finish()

    if len(table) != size:
        reading.warn(f"{upload.name} says that it holds {size:,} people, but has {len(table):,}.")
    if missing in ("0", "1"):
        reading.warn(
            f"In {upload.name} the code {missing} marks a missing value, so a status of {missing} "
            "is read as unknown."
        )
    return [replace(table, key=upload.key)]


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t,;" if mark in line), None)
    return [cell.strip() for cell in line.split(separator)]
