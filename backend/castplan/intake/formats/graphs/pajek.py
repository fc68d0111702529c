"""Pajek's .net files.

networkx's reader is not used: it merges vertices that share a label, and gives every edge the
direction of the first section, so that it would misread files that Pajek itself writes.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.graphs.builder import NODE_NUMBER, GraphBuilder
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table
from castplan.text.cells import number

_START = re.compile(r"(?>\s+|%[^\r\n]*|\*network[^\r\n]*)*+\*vertices\s", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SHAPES = frozenset(["ellipse", "box", "diamond", "triangle", "cross", "empty", "man", "woman"])
_DRAWING = re.compile(
    r"[ibl]?c|[lb]?w|[xy]_fact|s_size|l?phi|l?r|[lq]|l[ap]|fos|font|[ahk][12]?|ap|[ps]", re.I
)
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def fits(text: str) -> bool:
    return bool(_START.match(text))


def read(upload: Upload, text: str, reading: Reading) -> list[Table]:
    graph, left_out = GraphBuilder(upload.name, NODE_NUMBER), Counter[str]()
    size, listed, matrix_row = 0, set(), 0
    heading: list[str] = [""]
    for place, words in _lines(upload, text):
        section = heading[0].lower()
        if words[0].startswith("*"):
            heading, matrix_row = words, 0
            if words[0].lower() == "*vertices" and section in ("", "*network"):
                size = _size(words, place, size)
                limits.check_claim(size * limits.VALUES_IN_A_RECORD, len(text), place)
            elif words[0].lower() == "*vertices":
                heading = ["*values"]  # those of a partition or a vector
        elif section == "*vertices":
            vertex = _vertex(words[0], size, place)
            listed.add(vertex)
            graph.add_node(vertex, _fields(words[2:]), words[1] if words[1:] else None)
        elif section in _EDGE_SECTIONS:
            matrix_row += 1
            # A relation is named as in: *Edges :1 "sexual"
            kind = {"type": heading[2]} if heading[2:] else {}
            for source, target, fields in _edges(section, words, matrix_row):
                ends = _vertex(source, size, place), _vertex(target, size, place)
                graph.add_edge(*ends, kind | fields, directed=not section.startswith("*edges"))
        else:
            left_out["lines of partitions, vectors and other sections"] += 1
    for vertex in range(1, size + 1):
        if vertex not in listed:
            graph.add_node(vertex, {})
    reading.left_out(upload.name, left_out)
    return graph.finish()


def _lines(upload: Upload, text: str) -> Iterator[tuple[str, list[str]]]:
    for line_number, line in enumerate(text.splitlines(), start=1):
        if line.strip() and not line.lstrip().startswith("%"):
            words = [quoted or bare for quoted, bare in _WORD.findall(line)]
            yield f"{upload.name}, line {line_number}", words


def _size(heading: list[str], place: str, earlier_size: int) -> int:
    if earlier_size:
        raise InputError(f"{place}: a second network starts here. Save each in a file of its own.")
    if not re.fullmatch(r"[0-9]{1,12}", " ".join(heading[1:])):
        raise InputError(
            f"{place}: *Vertices must give one number. A two-mode network is not one of contacts."
        )
    limits.check(int(heading[1]), limits.PEOPLE, "vertices", place)
    return int(heading[1])


def _vertex(word: str, size: int, place: str) -> int:
    if not re.fullmatch(r"[0-9]{1,12}", word) or not 1 <= int(word) <= size:
        raise InputError(f"{place}: vertices must be given by their numbers, from 1 to {size:,}.")
    return int(word)


def _edges(section: str, words: list[str], row: int) -> Iterator[tuple[str, str, dict[str, str]]]:
    if section == "*matrix":
        for column, cell in enumerate(words, start=1):
            if number(cell) != 0:
                yield str(row), str(column), {"weight": cell}
    elif section.endswith("list"):
        for target in words[1:]:
            yield words[0], target, {}
    else:
        has_weight = words[2:] and not math.isnan(number(words[2]))
        weight = {"weight": words[2]} if has_weight else {}
        yield words[0], words[1] if words[1:] else "", weight | _fields(words[2:])


def _fields(words: list[str]) -> dict[str, str]:
    """After any coordinates and a shape come pairs of a name and a value."""
    first = next(
        (i for i, w in enumerate(words) if math.isnan(number(w)) and w not in _SHAPES), None
    )
    rest = [] if first is None else words[first:]
    pairs = zip(rest[::2], rest[1::2], strict=False)
    return {name: value for name, value in pairs if not _DRAWING.fullmatch(name)}
