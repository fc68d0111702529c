"""Network Canvas interviews, as CSV files or GraphML.

Nodes are numbered afresh in each interview, so people are known by their UUIDs. The respondent
("ego") is not a node: each node is someone whom they named.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake.drafting import roles_named_by
from castplan.intake.formats.containers.xml_stream import attributes_of
from castplan.intake.formats.graphs import graphml
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import column_called, records_of, table_from_records
from castplan.intake.formats.systems.network_canvas.categories import with_categories_joined
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import ABOUT_A_CONTACT, Role, ask
from castplan.intake.table import Table
from castplan.text.cells import squeezed, yes_or_no
from castplan.text.wording import quoted

Record = dict[str, str]

_NAME = "Network Canvas"
_UUID, _EGO, _TYPE, _CASE = (
    f"networkCanvas{part}" for part in ("UUID", "EgoUUID", "Type", "CaseID")
)
_SOURCE, _TARGET = "networkCanvasSourceUUID", "networkCanvasTargetUUID"
_OWN_HEADER = re.compile(
    r"networkCanvas(?!CaseID).*|nodeID|edgeID|from|to|session(Start|Finish|Exported)"
    r"|.*_(screenSpace)?[xyXY]|APP_VERSION|COMMIT_HASH"
)
_TYPE_IN_FILE_NAME = re.compile(r"_(?:attribute|edge)List_(.+?)(?:\.csv)?$", re.DOTALL)
_PEOPLE = re.compile("|person|people|alter|partner|contact|friend|peer|personne|pessoa|persona")
_PLACES = re.compile(
    "venue|place|location|site|clinic|organi[sz]ation|app|service|event|lieu|lugar"
)
_TIE = re.compile(
    "(had|has|is)?(sex|sexual|drugs?|needles?|inject[a-z]*)(partner|tie|with|sharing)?"
)
_IDENTIFYING = dict.fromkeys(["label", _CASE], Role.IDENTIFYING)
_RESPONDENTS, _NAMED = "respondents", "named"
_MOST_WORDS_IN_A_VARIABLE = 6


def fits(text: str) -> bool:
    return graphml.fits(text) and _UUID in text


def read(upload: Upload, text: str, _reading: Reading) -> list[Table]:
    """GraphML, as the tables that the CSV export has."""
    found: dict[str, list[Record]] = {"graph": [], "node": [], "edge": []}
    uuids: dict[str | None, str] = {}
    nodes, edges = [], []
    for element, fields, _ in graphml.items(upload, text):
        if element.tag == "node":
            uuids[element.get("id")] = fields.get(_UUID, "")
            nodes.append(fields)
        elif element.tag == "edge":
            edges.append((fields, element.get("source"), element.get("target")))
        else:
            if ego := fields.pop(_UUID, ""):
                case = attributes_of(element).get("caseId", "")
                found["graph"].append(fields | {_EGO: ego, _CASE: case})
            found["node"] += [{_UUID: "", _EGO: ego} | node for node in nodes]
            found["edge"] += [
                edge | {_SOURCE: uuids.get(source, ""), _TARGET: uuids.get(target, "")}
                for edge, source, target in edges
            ]
            uuids, nodes, edges = {}, [], []
    return [table_from_records(upload.name, tag, rows, {}) for tag, rows in found.items() if rows]


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    exported = [t for t in tables if column_called(t, _EGO, _UUID, _SOURCE) is not None]
    if not exported:
        return tables
    egos, nodes, edges = _gathered(exported)
    left_out = Counter[str]()
    for kind in list(nodes):
        is_place = _PLACES.fullmatch(squeezed(kind).removesuffix("s"))
        if (is_place and not _is_chosen(kind, reading)) or kind in reading.mapping.skip_tables:
            left_out[f"nodes of the type {quoted(kind)}"] = len(nodes.pop(kind))
    people = {uuid: node for of_kind in nodes.values() for uuid, node in of_kind.items()}
    ties = [edge for edge in edges if edge[_SOURCE] in people and edge[_TARGET] in people]
    left_out["ties whose ends are not both listed people"] = len(edges) - len(ties)
    reading.left_out(_NAME, left_out)

    parts = [
        _people(kind, of_kind, reading, is_doubtful=len(nodes) > 1)
        for kind, of_kind in nodes.items()
    ]
    if egos:
        parts.append(_people(_RESPONDENTS, egos, reading, is_doubtful=False))
    between = [_answers(edge) | _tie(edge[_SOURCE], edge[_TARGET], edge[_TYPE]) for edge in ties]
    named = [tie for uuid, node in people.items() for tie in _ties_to_ego(uuid, node, reading)]
    if count := sum(tie[_TYPE] == _NAMED for tie in named):
        reading.warn(
            f"In {_NAME}, people with no sexual or drug tie marked are joined to their respondent "
            f'by a contact of the kind "{_NAMED}" ({count:,}). A scenario can leave that kind out.'
        )
    roles = {_SOURCE: Role.SOURCE, _TARGET: Role.TARGET, _TYPE: Role.KIND}
    for part, rows in (("ties", between), ("ties to respondents", named)):
        if rows:
            parts.append(table_from_records(_NAME, part, rows, roles, also=_IDENTIFYING))
    return [*(table for table in tables if table not in exported), *parts]


def _gathered(
    tables: list[Table],
) -> tuple[dict[str, Record], dict[str, dict[str, Record]], list[Record]]:
    """Respondents, nodes by type, and edges. An export may hold each as CSV and as GraphML."""
    egos: dict[str, Record] = {}
    nodes: defaultdict[str, dict[str, Record]] = defaultdict(dict)
    edges: dict[object, Record] = {}
    seen = set()
    for table in tables:
        in_name = _TYPE_IN_FILE_NAME.search(table.key)
        for number, row in enumerate(records_of(table), start=1):
            row[_TYPE] = row.get(_TYPE) or (in_name[1] if in_name else "")
            if _SOURCE in row:
                row.setdefault(_TARGET, "")
                edges.setdefault(row.get(_UUID) or (table.name, number), row)
            elif not (uuid := row.get(_UUID, row.get(_EGO))):
                raise InputError(f"{table.name}, entry {number}: the UUID is missing.")
            elif _UUID not in row:
                egos.setdefault(uuid, row)
            elif uuid not in seen:
                seen.add(uuid)
                nodes[row[_TYPE]][uuid] = row
    return egos, nodes, list(edges.values())


def _is_chosen(kind: str, reading: Reading) -> bool:
    return reading.mapping.columns.get(f"{kind}/{_UUID}") is Role.ID


def _answers(record: Record) -> Record:
    return {name: value for name, value in record.items() if not _OWN_HEADER.fullmatch(name)}


def _tie(source: str, target: str, kind: str) -> Record:
    return {_SOURCE: source, _TARGET: target, _TYPE: kind}


def _is_about_the_tie(header: str, reading: Reading) -> bool:
    chosen = reading.chosen("ties to respondents", header)
    roles = [chosen] if chosen else roles_named_by(header)
    return any(role in ABOUT_A_CONTACT for role in roles)


def _marks_a_tie(header: str, value: str) -> bool:
    return bool(_TIE.fullmatch(squeezed(header))) and value.lower() in ("true", "false")


def _ties_to_ego(uuid: str, node: Record, reading: Reading) -> Iterator[Record]:
    """A node's own variables say how the respondent knows them."""
    if not node.get(_EGO):
        return
    facts = {
        name: cell for name, cell in _answers(node).items() if _is_about_the_tie(name, reading)
    }
    kinds = [facts.pop(name) for name in list(facts) if Role.KIND in roles_named_by(name)]
    marked = [name for name, cell in node.items() if _marks_a_tie(name, cell) and yes_or_no(cell)]
    ticked = (_kind_in(name, reading) for name, cell in node.items() if cell.lower() == "true")
    for kind in marked or list(filter(None, kinds))[:1] or list(filter(None, ticked)) or [_NAMED]:
        yield facts | _tie(node[_EGO], uuid, kind)


def _kind_in(header: str, reading: Reading) -> str:
    """The option, if this is one of the Variable_option columns of a categorical relationship."""
    parts = header.split("_", _MOST_WORDS_IN_A_VARIABLE)
    for cut in range(len(parts) - 1, 0, -1):
        variable, option = "_".join(parts[:cut]), " ".join(parts[cut:])
        chosen = reading.chosen("ties to respondents", variable)
        if ([chosen] if chosen else list(roles_named_by(variable))) == [Role.KIND]:
            return "" if option.isdigit() else option
    return ""


def _people(kind: str, records: dict[str, Record], reading: Reading, *, is_doubtful: bool) -> Table:
    rows = (
        {
            name: cell
            for name, cell in _answers(record).items()
            if not _marks_a_tie(name, cell) and not _is_about_the_tie(name, reading)
        }
        | {_UUID: uuid}
        for uuid, record in records.items()
    )
    table = table_from_records(_NAME, kind or "people", rows, {_UUID: Role.ID}, also=_IDENTIFYING)
    table = replace(table, columns=list(with_categories_joined(table, reading)))
    are_people = _PEOPLE.fullmatch(squeezed(kind).removesuffix("s")) or _is_chosen(kind, reading)
    if are_people or not is_doubtful:
        return table
    problem = f"{_NAME}: nodes of the type {quoted(kind)} may be people, or places or things."
    example = f'{{{quoted(f"{kind}/{_UUID}")}: "id"}} for people; otherwise "skip_tables"'
    return replace(table, doubts=[ask(problem, "columns", example)])
