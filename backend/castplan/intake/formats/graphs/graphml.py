"""GraphML."""

from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from castplan.errors import InputError
from castplan.intake.formats.containers.xml_stream import elements, root_of
from castplan.intake.formats.graphs.builder import GraphBuilder
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table

_DIRECTED = {"directed": True, "true": True, "1": True}
_DIRECTED |= {"undirected": False, "false": False, "0": False}


def fits(text: str) -> bool:
    return root_of(text) == "graphml"


def read(upload: Upload, text: str, _reading: Reading) -> list[Table]:
    graph = GraphBuilder(upload.name)
    for element, fields, parents in items(upload, text):
        if element.tag == "node":
            graph.add_node(element.get("id", ""), fields, element.get("label"))
        elif element.tag == "edge":
            stated = (element.get("directed"), *(p.get("edgedefault") for p in reversed(parents)))
            directed = next((_DIRECTED[word] for word in stated if word in _DIRECTED), False)
            graph.add_edge(element.get("source"), element.get("target"), fields, directed=directed)
    return graph.finish()


def items(upload: Upload, text: str) -> Iterator[tuple[Element, dict[str, str], list[Element]]]:
    """Each node, edge and graph as it closes, with its data by name and the elements around it."""
    names: dict[tuple[str, str], str] = {}
    defaults: defaultdict[str, dict[str, str]] = defaultdict(dict)
    data: defaultdict[Element, dict[str, str]] = defaultdict(dict)
    for element, parents in elements(upload, text):
        if element.tag == "key":
            key, subject = element.get("id", ""), element.get("for", "all")
            for tag in ("node", "edge", "graph") if subject == "all" else (subject,):
                names[tag, key] = element.get("attr.name") or key
                for default in element.iter("default"):
                    defaults[tag][names[tag, key]] = default.text or ""
        elif element.tag == "data" and parents:
            key = element.get("key", "")
            data[parents[-1]][names.get((parents[-1].tag, key), key)] = element.text or ""
        elif element.tag == "hyperedge":
            raise InputError(f"{upload.name} holds hyperedges. A contact joins exactly two people.")
        elif element.tag in ("node", "edge", "graph") and parents:
            yield element, defaults[element.tag] | data.pop(element, {}), parents
            del parents[-1][:]
