"""GML, through networkx."""

import re
from typing import Any

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.graphs.builder import NODE_NUMBER, GraphBuilder
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table

_START = re.compile(r'(?>\s+|#[^\r\n]*|(?:Creator|Version|comment)\s+(?:"[^"]*"|\S+))*+graph\s*\[')
_PLACE = re.compile(r"at \((\d+), \d+\)")


def fits(text: str) -> bool:
    return bool(_START.match(text))


def read(upload: Upload, text: str, _reading: Reading) -> list[Table]:
    import networkx  # Few uploads need it, and it is slow to load.

    for word, limit in (("node", limits.PEOPLE), ("edge", limits.CONTACTS)):
        count = sum(1 for _ in re.finditer(rf"\b{word}\s*\[", text))
        limits.check(count, limit, f"{word}s", upload.name)
    # Two people may have contacts of two kinds, which networkx refuses unless it is told.
    text = _START.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = networkx.parse_gml(text, label=None)
    except Exception as error:
        # Its messages quote the file, and so could hold a name.
        place = f", line {found[1]}" if (found := _PLACE.search(str(error))) else ""
        raise InputError(
            f"{upload.name}{place}: this is not well-formed GML. Look for a bracket that is not "
            "closed, two nodes with one id, or an edge to a node that is not listed."
        ) from None

    built = GraphBuilder(upload.name, NODE_NUMBER)
    for node, data in graph.nodes(data=True):
        fields = _plain(data)
        built.add_node(node, fields, fields.pop("label", None))
    for source, target, data in graph.edges(data=True):
        built.add_edge(source, target, _plain(data), directed=graph.is_directed())
    return built.finish()


def _plain(data: dict[str, Any]) -> dict[str, object]:
    """A nested block says how to draw something. A key that is repeated comes as a list."""
    return {
        name: "; ".join(map(str, value)) if isinstance(value, list) else value
        for name, value in data.items()
        if not isinstance(value, dict)
    }
