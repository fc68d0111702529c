"""Stata and SPSS files, with labels in place of codes and blanks in place of missing values."""

import io
import json
import re
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import numpy as np

from castplan.intake import limits
from castplan.intake.drafting import roles_named_by
from castplan.intake.drafting.headers import header_of
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.systems.dhis2.unnamed import is_result
from castplan.intake.formats.tabular import readstat_process
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import ask
from castplan.intake.table import Column, Table
from castplan.network.labels import labels_of
from castplan.text.cells import cleaned, text_of
from castplan.text.wording import quoted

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
    lines = io.BytesIO(_parsed(upload, reading))
    rows, names = json.loads(lines.readline())
    limits.check(len(names), limits.COLUMNS, "columns", upload.name)
    limits.check(rows, limits.ROWS, "rows", upload.name)
    limits.check(rows * len(names), limits.CELLS, "cells", upload.name)
    limits.check_claim(rows * len(names), len(upload.content), upload.name)

    # ICPSR study 22140 is read by its variables' names and codes.
    uses_labels = "STUDYNUM" not in (str(name).upper() for name in names)
    place, numbers = f"{upload.name}, cases", np.arange(1, rows + 1, dtype=np.int32)
    columns, taken, left_out = [], set(names), Counter[str]()
    for variable in map(json.loads, lines):
        name, label, codes = variable["name"], variable["label"], np.array(variable["codes"])
        if (
            uses_labels
            and label
            and not reading.chosen(upload.key, name)
            and _says_more(label, name)
        ):
            name = f"{label} ({name})" if label in taken else label
            taken.add(name)
        texts = []
        for (value, written, is_missing), count in zip(
            variable["values"], np.bincount(codes), strict=True
        ):
            text = _CODE_BEFORE_LABEL.sub("", written) if uses_labels else ""
            if is_missing and text and not _is_an_answer(text, reading):
                left_out[f"missing values labelled {quoted(text)}"] += int(count)
                text = ""
            texts.append(text if text or is_missing else text_of(value))
        cells = labels_of(cleaned(texts))
        columns.append(Column(cells.values, cells.codes[codes], name, place, numbers, "entry"))
    reading.left_out(upload.name, left_out)
    return [Table(place, upload.key, columns)]


def _parsed(upload: Upload, reading: Reading) -> bytes:
    is_spss = _SPSS.match(upload.content)
    arguments = ["spss" if is_spss else "stata", reading.mapping.encoding or ""]
    arguments += map(str, (limits.COLUMNS, limits.ROWS, limits.most_values(len(upload.content))))
    command = [sys.executable, "-P", readstat_process.__file__, *arguments]
    with suppress(subprocess.SubprocessError):
        done = subprocess.run(
            command,
            input=upload.content,
            capture_output=True,
            check=True,
            timeout=_SECONDS_TO_PARSE,
        )
        return done.stdout
    raise ask(
        f"{upload.name} is {'an SPSS' if is_spss else 'a Stata'} file that is damaged or unpacks "
        "to too much, or whose text has another encoding. Save it again, or as CSV.",
        "encoding",
        'a name such as "cp1251"',
    )


def _is_an_answer(label: str, reading: Reading) -> bool:
    """Whether a missing code's label says something, as "Undetectable" does and "Skipped" not."""
    return is_result(label) or label in (*reading.mapping.statuses, *reading.mapping.viral_loads)


def _says_more(label: str, name: str) -> bool:
    """Whether a variable's label is the better header, as "Syphilis result" is for `result`."""
    if roles_named_by(name, surely=True) or header_of(name).identifies:
        return False
    is_vague = bool(roles_named_by(name) or _QUESTION_NUMBER.fullmatch(name))
    return is_vague or bool(roles_named_by(label)) or header_of(label).identifies
