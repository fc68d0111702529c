"""Stata and SPSS files, with labels in place of codes and blanks in place of missing values."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import table_from_records
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table

_SPSS = re.compile(rb"\$FL[23]")
# Before version 13 there is no signature but the release, the byte order and a 1.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_QUESTION_NUMBER = re.compile(r"([a-z]|var)_?\d+[a-z]?(_\d+)?", re.IGNORECASE)
# Stata's numlabel, and many survey tools, put the code before its label.
_CODE_BEFORE_LABEL = re.compile(r"^(\[-?\d+\]|-?\d+[.):]) +(?=\D)")


def fits(upload: Upload) -> bool:
    return bool(_SPSS.match(upload.content) or _STATA.match(upload.content))


def read(upload: Upload, reading: Reading) -> list[Table]:
    _, outline = _parsed(upload, reading, metadataonly=True)
    width = len(outline.column_names)
    limits.check(width, limits.COLUMNS, "columns", upload.name)
    limits.check(outline.number_rows or 0, limits.ROWS, "rows", upload.name)
    limits.check(width * (outline.number_rows or 0), limits.CELLS, "cells", upload.name)
    # A compressed file need not say how many rows it has. One more than the limit is refused.
    most_rows = min(limits.ROWS, limits.CELLS // max(width, 1)) + 1
    columns, about = _parsed(upload, reading, row_limit=most_rows)

    # ICPSR study 22140 is read by its variables' names and codes.
    if "STUDYNUM" not in map(str.upper, columns):
        columns = dict(_labelled(upload, columns, about, reading))
    rows = zip(*columns.values(), strict=False)
    records = (dict(zip(columns, row, strict=True)) for row in rows)
    return [replace(table_from_records(upload.name, "cases", records, {}), key=upload.key)]


def _parsed(upload: Upload, reading: Reading, **options: object) -> tuple[dict[str, Any], Any]:
    import pyreadstat  # Few uploads need it, and it is slow to load.

    is_spss = _SPSS.match(upload.content)
    parse = pyreadstat.read_sav if is_spss else pyreadstat.read_dta
    try:
        with warnings.catch_warnings(action="ignore"):
            columns, about = parse(
                io.BytesIO(upload.content),
                output_format="dict",
                encoding=reading.mapping.encoding,
                **options,
            )
    except Exception:
        raise InputError(
            f"{upload.name} is {'an SPSS' if is_spss else 'a Stata'} file that is damaged, or "
            'whose text needs the mapping option "encoding". Save it again, or as CSV.'
        ) from None
    if not all(isinstance(name, str) for name in columns):
        raise InputError(f"{upload.name} is damaged: a variable has no name.")
    return columns, about


def _labelled(
    upload: Upload, columns: dict[str, Any], about: Any, reading: Reading
) -> Iterator[tuple[str, list[object]]]:
    taken = set(columns)
    for name, values in columns.items():
        given = about.variable_value_labels.get(name, {})
        labels = {code: _CODE_BEFORE_LABEL.sub("", text) for code, text in given.items() if text}
        label = about.column_names_to_labels.get(name)
        if label and not reading.chosen(upload.key, name) and _says_more(label, name):
            name = f"{label} ({name})" if label in taken else label
            taken.add(name)
        yield name, [labels.get(value, value) for value in values]


def _says_more(label: str, name: str) -> bool:
    """Whether a variable's label is the better header, as "Syphilis result" is for `result`."""
    tiers = roles_for(name).values()
    if 0 in tiers or header_identifies(name):
        return False
    is_vague = bool(tiers or _QUESTION_NUMBER.fullmatch(name))
    return is_vague or bool(roles_for(label)) or header_identifies(label)
