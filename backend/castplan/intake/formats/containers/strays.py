"""Recognise the files that lie about in a folder or an archive and hold no data."""

import re
from collections.abc import Iterable, Iterator

from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.text.wording import listed

_STRAY = re.compile(
    r"""
    \..* | ~\$.* | desktop\.ini | (eh)?thumbs\.db  # left by systems and open programs
    | .*/  # a folder inside a folder
    | (.*[ _-])?(read[ _-]?me|lisez[ _-]?moi|leia[ _-]?me|l[eé][ae]me|licen[cs]e|manifest)
      ([ _-][^.]*)?(\.txt|\.md|\.rst)?
    | .*\.(pdf|docx?|odt|rtf|pptx?|html?|png|jpe?g|gif|svg|lnk|url|tmp|bak|log|ini)
    | .*\.(r|rmd|py|do|sps|sas|fasta|nwk|style|netcanvas)  # scripts, sequences and settings
    | .*[0-9a-f]{12}_adjacencyMatrix.*\.csv  # Network Canvas repeats its edge lists in these
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DATA_IN_MARKDOWN = re.compile(rb"(?m)^[ \t]*(```|~~~|\|)")
_MAY_BE_EMPTY = re.compile(r"_(edge|attribute)List|\.ndjson$")


def is_stray(upload: Upload) -> bool:
    if _STRAY.fullmatch(upload.key):
        return True
    if upload.key.lower().endswith(".md"):
        return not _DATA_IN_MARKDOWN.search(upload.content)
    # Network Canvas and FHIR servers write a file even for a kind of thing that they did not find.
    return bool(_MAY_BE_EMPTY.search(upload.key)) and not upload.content.strip()


def without_strays(uploads: Iterable[Upload], reading: Reading) -> Iterator[Upload]:
    strays = []
    for upload in uploads:
        if is_stray(upload):
            strays.append(upload.key)
        else:
            yield upload
    if folders := [name for name in strays if name.endswith("/")]:
        reading.warn(f"Folders inside the folder were not read: {listed(folders)}.")
    if files := [name for name in strays if not name.endswith("/")]:
        reading.note(f"Skipped and not read, as they are not data files: {listed(files)}.")
