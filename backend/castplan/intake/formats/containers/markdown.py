"""Take data out of the Markdown that it was pasted with."""

import re
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.text.wording import counted

# A spreadsheet that has saved the file again pads the fence with separators.
_FENCE = re.compile(r'(?m)(?:^|(?<=\r)) {0,3}"?(?:`{3,}|~{3,}) ?[\w+-]*"?[,;\t ]*(?=[\r\n]|\Z)')
_RULE_UNDER_HEADERS = re.compile(r"(?m)^ {0,3}\|? ?:?-{3,}:? ?(\| ?:?-{3,}:? ?)+\|?[ \t]*(?=\r?$)")
_NOT_A_LINE_END = re.compile(r"[^\r\n]+")
_HEAD_CHARACTERS = 10_000


def unfenced(upload: Upload, text: str, reading: Reading) -> list[tuple[Upload, str]]:
    """The text, or each fenced block of it. Rows keep the numbers that they have in the file."""
    if _RULE_UNDER_HEADERS.search(text, 0, _HEAD_CHARACTERS):
        text = _RULE_UNDER_HEADERS.sub("", text)
    pieces = _FENCE.split(text) if "```" in text or "~~~" in text else [text]
    if len(pieces) == 1:
        return [(upload, text)]
    limits.check(len(pieces) // 2, limits.FILES, "fenced blocks", upload.name)
    reading.note(f"Skipped in {upload.name}: {counted(len(pieces) - 1, 'Markdown fence line')}.")

    inside, outside = ([p for p in pieces[first::2] if p.strip()] for first in (1, 0))
    if not inside and not outside:
        raise InputError(f"{upload.name} is empty.")
    are_paired = len(pieces) % 2 == 1
    if not are_paired or not inside:
        return [(upload, "".join(pieces))]
    if count := _lines(outside):
        reading.warn(f"Not read from {upload.name}: {counted(count, 'line')} outside the fences.")
    if len(inside) == 1:
        above = "".join(pieces[: pieces.index(inside[0])])
        return [(upload, _NOT_A_LINE_END.sub("", above) + inside[0])]
    return [
        (replace(upload, key=f"{upload.key} (block {number})"), block.lstrip("\r\n"))
        for number, block in enumerate(inside, start=1)
    ]


def _lines(pieces: list[str]) -> int:
    return sum(bool(line.strip(",;\t ")) for piece in pieces for line in piece.splitlines())
