"""GEXF. Of a graph that changes over time, the last state is read."""

import math
import re
from collections import Counter, defaultdict
from xml.etree.ElementTree import Element

from castplan.errors import InputError
from castplan.intake.drafting import roles_named_by
from castplan.intake.formats.containers.xml_stream import elements, root_of
from castplan.intake.formats.graphs.builder import GraphBuilder
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Role
from castplan.intake.reading.dates import days
from castplan.intake.table import Table
from castplan.network.loads import today
from castplan.text.cells import number
from castplan.text.wording import quoted

_TIME = re.compile(r"""\s(?:start|end|timestamp)(?:open)?=["']([^"'<>]+)""")
_STARTS, _ENDS = ("start", "startopen", "timestamp"), ("end", "endopen")
_DATES = {
    Role.STATUS: ("date of status", Role.DATE),
    Role.VIRAL_LOAD: ("date of viral load", Role.VIRAL_LOAD_DATE),
}
_OF_NODES = {**dict(_DATES.values()), "presence": Role.OUTCOME}


class _Graph:
    def __init__(self, upload: Upload, text: str) -> None:
        self.upload = upload
        self.titles: defaultdict[str, dict[str, str]] = defaultdict(dict)
        self.defaults: defaultdict[str, dict[str, str]] = defaultdict(dict)
        self.left_out: Counter[str] = Counter()
        # Times that are plain numbers have no today, but the file has a last moment.
        self._last_step = max(filter(math.isfinite, map(number, _TIME.findall(text))), default=0)

    def declare(self, attribute: Element, subject: str) -> None:
        key = attribute.get("id", "")
        self.titles[subject][key] = title = attribute.get("title") or key
        for default in attribute.iter("default"):
            self.defaults[subject][title] = default.text or ""

    def fields_of(self, element: Element) -> dict[str, str]:
        histories = defaultdict(list)
        for datum in element.findall("attvalues/attvalue"):
            key = datum.get("for") or datum.get("id", "")
            histories[self.titles[element.tag].get(key, key)].append(datum)
        fields = dict(self.defaults[element.tag])
        for title, history in histories.items():
            latest = self._latest(title, history)
            fields[title] = latest.get("value", "")
            if element.tag == "node":
                fields |= self._date_of(title, latest)
        return fields

    def has_ended(self, element: Element) -> bool:
        spells = element.findall("spells/spell") or [element]
        last = max(spells, key=lambda spell: self._period(spell)[1])
        written = _first(last, _ENDS)
        now = today().toordinal() if math.isnan(number(written)) else self._last_step
        return self._period(last)[1] < now

    def _latest(self, title: str, history: list[Element]) -> Element:
        """A blank changes nothing, so it is the latest only if there is nothing else."""
        given = [datum for datum in history if datum.get("value")] or history
        last = max(map(self._period, given))
        latest = [datum for datum in given if self._period(datum) == last]
        if len({datum.get("value") for datum in latest}) > 1:
            raise InputError(
                f"{self.upload.name}: {quoted(title)} has two values for one node or edge at the "
                "same time. Correct one, or give each a start."
            )
        self.left_out["values that later ones replace"] += len(given) - len(latest)
        return latest[0]

    def _date_of(self, title: str, datum: Element) -> dict[str, str]:
        """When a result began to hold, unless the file has an attribute for that."""
        start = _first(datum, _STARTS)
        if not start or not math.isnan(number(start)):
            return {}
        declared = {
            role for other in self.titles["node"].values() for role in roles_named_by(other)
        }
        return {
            header: start
            for result, (header, role) in _DATES.items()
            if result in roles_named_by(title) and role not in declared
        }

    def _period(self, element: Element) -> tuple[float, float]:
        start, end = _first(element, _STARTS), _first(element, _ENDS)
        return self._moment(start, -math.inf), self._moment(end, math.inf)

    def _moment(self, written: str, otherwise: float) -> float:
        if not written or written.lower().lstrip("+-") in ("inf", "infinity"):
            return otherwise
        moment = days(written) if math.isnan(number(written)) else number(written)
        if math.isnan(moment):
            raise InputError(f"{self.upload.name}: {quoted(written)} is not a time.")
        return moment


def fits(text: str) -> bool:
    return root_of(text) == "gexf"


def read(upload: Upload, text: str, reading: Reading) -> list[Table]:
    graph, built = _Graph(upload, text), GraphBuilder(upload.name)
    for element, parents in elements(upload, text):
        if element.tag == "attribute" and parents:
            graph.declare(element, parents[-1].get("class", "node"))
        elif element.tag == "node" and parents:
            fields = graph.fields_of(element)
            if graph.has_ended(element):
                fields["presence"] = "left"
            built.add_node(element.get("id", ""), fields, element.get("label"))
            del parents[-1][:]
        elif element.tag == "edge" and parents:
            fields = graph.fields_of(element)
            fields |= {name: value for name, value in element.items() if name in ("weight", "kind")}
            if graph.has_ended(element):
                fields["ended"] = "yes"
            stated = (element.get("type"), *(p.get("defaultedgetype") for p in reversed(parents)))
            directed = next(filter(None, stated), "") == "directed"
            built.add_edge(element.get("source"), element.get("target"), fields, directed=directed)
            del parents[-1][:]
    reading.left_out(upload.name, graph.left_out)
    return built.finish(of_nodes=_OF_NODES)


def _first(element: Element, names: tuple[str, ...]) -> str:
    return next(filter(None, map(element.get, names)), "")
