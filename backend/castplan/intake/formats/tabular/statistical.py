"""Stata and SPSS files, with labels in place of codes and blanks in place of missing values."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import table_from_records
from castplan.intake.formats.tabular import readstat_process
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table

_SPSS = re.compile(rb"\$FL[23]")
# Before version 13 there is no signature but the release, the byte order and a 1.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_QUESTION_NUMBER = re.compile(r"([a-z]|var)_?\d+[a-z]?(_\d+)?", re.IGNORECASE)
# Stata's numlabel, and many survey tools, put the code before its label.
_CODE_BEFORE_LABEL = re.compile(r"^(\[-?\d+\]|-?\d+[.):]) +(?=\D)")
_SECONDS_TO_PARSE = 300


def fits(upload: Upload) -> bool:
    return bool(_SPSS.match(upload.content) or _STATA.match(upload.content))


def read(upload: Upload, reading: Reading) -> list[Table]:
    parsed = _parsed(upload, reading)
    variables = parsed["variables"]
    limits.check(len(variables), limits.COLUMNS, "columns", upload.name)
    limits.check(parsed["rows"], limits.ROWS, "rows", upload.name)
    limits.check(parsed["rows"] * len(variables), limits.CELLS, "cells", upload.name)

    columns = {variable["name"]: variable["values"] for variable in variables}
    # ICPSR study 22140 is read by its variables' names and codes.
    if "STUDYNUM" not in map(str.upper, columns):
        columns = dict(_labelled(upload, variables, reading))
    rows = zip(*columns.values(), strict=False)
    records = (dict(zip(columns, row, strict=True)) for row in rows)
    return [replace(table_from_records(upload.name, "cases", records, {}), key=upload.key)]


def _parsed(upload: Upload, reading: Reading) -> dict[str, Any]:
    is_spss = _SPSS.match(upload.content)
    arguments = ["spss" if is_spss else "stata", reading.mapping.encoding or ""]
    arguments += map(str, (limits.COLUMNS, limits.ROWS, limits.CELLS))
    command = [sys.executable, "-P", readstat_process.__file__, *arguments]
    with suppress(subprocess.SubprocessError):
        done = subprocess.run(
            command,
            input=upload.content,
            capture_output=True,
            check=True,
            timeout=_SECONDS_TO_PARSE,
        )
        return json.loads(done.stdout)
    raise InputError(
        f"{upload.name} is {'an SPSS' if is_spss else 'a Stata'} file that is damaged, or whose "
        'text needs the mapping option "encoding". Save it again, or as CSV.'
    )


def _labelled(
    upload: Upload, variables: list[dict[str, Any]], reading: Reading
) -> Iterator[tuple[str, list[object]]]:
    taken = {variable["name"] for variable in variables}
    for variable in variables:
        name, label = variable["name"], variable["label"]
        labels = {
            code: _CODE_BEFORE_LABEL.sub("", text) for code, text in variable["labels"] if text
        }
        if label and not reading.chosen(upload.key, name) and _says_more(label, name):
            name = f"{label} ({name})" if label in taken else label
            taken.add(name)
        yield name, [labels.get(value, value) for value in variable["values"]]


def _says_more(label: str, name: str) -> bool:
    """Whether a variable's label is the better header, as "Syphilis result" is for `result`."""
    tiers = roles_for(name).values()
    if 0 in tiers or header_identifies(name):
        return False
    is_vague = bool(tiers or _QUESTION_NUMBER.fullmatch(name))
    return is_vague or bool(roles_for(label)) or header_identifies(label)
