"""GraphML and GEXF, read as a stream. Entities are never expanded."""

from collections import defaultdict
from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, TableBuilder
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table
from castplan.text.wording import quoted

_DIRECTED = {"directed": True, "true": True, "1": True}
_DIRECTED |= {"undirected": False, "mutual": False, "false": False, "0": False}


class _Declarations:
    """The names and defaults of attributes, which nodes and edges give only by key."""

    def __init__(self) -> None:
        self.names: dict[tuple[str, str], str] = {}
        self.defaults: defaultdict[str, dict[str, str]] = defaultdict(dict)

    def declare(self, element: Element, subject: str) -> None:
        name = element.get("attr.name") or element.get("title")
        for tag in ("node", "edge") if subject == "all" else (subject,):
            self.names[tag, element.get("id", "")] = name or element.get("id", "")
            for default in element.iter("default"):
                self.defaults[tag][self.names[tag, element.get("id", "")]] = default.text or ""

    def values(self, element: Element) -> dict[str, str]:
        found = dict(self.defaults[element.tag])
        for datum in (*element.findall("data"), *element.findall("attvalues/attvalue")):
            key = datum.get("key") or datum.get("for") or datum.get("id", "")
            found[self.names.get((element.tag, key), key)] = datum.get("value", datum.text or "")
        return found


def read(upload: Upload, text: str) -> list[Table]:
    declarations = _Declarations()
    nodes = TableBuilder(upload.name, "nodes", NODE_ROLES)
    edges = {
        directed: TableBuilder(upload.name, "directed edges" if directed else "edges", EDGE_ROLES)
        for directed in (False, True)
    }
    for element, parents in _elements(upload, text):
        if element.tag == "key":
            declarations.declare(element, element.get("for", "all"))
        elif element.tag == "attribute":
            declarations.declare(element, parents[-1].get("class", "node"))
        elif element.tag == "hyperedge":
            raise InputError(f"{upload.name} holds hyperedges. A contact joins exactly two people.")
        elif element.tag == "node":
            record, person = declarations.values(element), element.get("id", "")
            if (label := element.get("label", person)) != person:
                record["node name"] = label
            if record.get("id", person) != person:
                record["node name"] = record["id"]
            nodes.add(record | {"id": person})
        elif element.tag == "edge":
            record = declarations.values(element)
            record |= {k: v for k, v in element.items() if k in ("source", "target", "weight")}
            if kind := element.get("kind"):
                record["kind"] = kind
            edges[_is_directed(element, parents)].add(record)
        if element.tag in ("node", "edge"):
            # This frees memory. Any later siblings that were read ahead are still yielded.
            del parents[-1][:]

    two_way, one_way = (edges[directed].finish(directed=directed) for directed in (False, True))
    return [nodes.finish(), *([table for table in (two_way, one_way) if len(table)] or [two_way])]


def _is_directed(edge: Element, parents: list[Element]) -> bool:
    defaults = (p.get("edgedefault") or p.get("defaultedgetype") for p in reversed(parents))
    stated = (edge.get("directed"), edge.get("type"), *defaults)
    return next((_DIRECTED[word] for word in stated if word in _DIRECTED), False)


def _elements(upload: Upload, text: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, with the elements around it, and with no namespace in its tag."""
    parents: list[Element] = []
    try:
        for event, element in iterparse(StringIO(text.lstrip()), events=("start", "end")):
            if event == "end":
                yield parents.pop(), parents
                continue
            element.tag = element.tag.rpartition("}")[2]
            if not parents and element.tag not in ("graphml", "gexf"):
                raise InputError(
                    f"{upload.name} is XML of the kind {quoted(element.tag)}. The XML formats that "
                    "can be read are GraphML and GEXF; a FHIR Bundle must be JSON."
                )
            parents.append(element)
            limits.check(len(parents), limits.XML_DEPTH, "levels of nesting", upload.name)
    except DefusedXmlException:
        raise InputError(
            f"{upload.name} declares XML entities, which are never expanded."
        ) from None
    except ParseError as error:
        raise InputError(f"{upload.name} is not well-formed XML: {error}.") from None
