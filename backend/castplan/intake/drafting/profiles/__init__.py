"""Ready mappings, each chosen when a table has its headers: those here, and a workspace's own."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from castplan.intake.mapping import UNDECISIVE, Details, Mapping, Origin, Role, RowKind
from castplan.intake.table import Table
from castplan.text.cells import squeezed

# Answers about a whole upload, which hold again only for just the same tables.
OF_AN_UPLOAD = {"assume_status", "day_first", "fill_down", "ids_by_sheet", "loose_ids", "trust_ids"}
OF_AN_UPLOAD |= {"site_from_sheet"}

# Fewer, such as "id" and "status", could be those of any system.
_FEWEST_HEADERS = 4


class MappingProfile(NamedTuple):
    name: str
    recognised_by: Sequence[str]
    mapping: Mapping  # for one table, with plain headers for keys
    living_with_hiv: bool
    row: RowKind | None = None  # if a planner said it


def profiles_for(
    tables: list[Table], confirmed: Sequence[MappingProfile]
) -> tuple[list[MappingProfile | None], Mapping]:
    """Each table's profile, and the answers about the upload if one mapping knows all of it."""
    headers = [{squeezed(column.name) for column in table.columns} for table in tables]
    known: dict[str, dict[frozenset[str], MappingProfile]] = {}
    for one in confirmed:
        known.setdefault(one.name, {})[frozenset(map(squeezed, one.recognised_by))] = one
    for alike in known.values() if sum(map(len, headers)) >= _FEWEST_HEADERS else ():
        if set(alike) == set(map(frozenset, headers)):
            same = [alike[frozenset(own)] for own in headers]
            return list(map(_spelt_as_in, tables, same)), same[0].mapping

    telling = [
        one for one in (*confirmed, *built_in()) if len(one.recognised_by) >= _FEWEST_HEADERS
    ]
    needs = [set(map(squeezed, one.recognised_by)) for one in telling]
    found = (
        next((p for p, n in zip(telling, needs, strict=True) if n <= own), None) for own in headers
    )
    return [
        one and _spelt_as_in(table, one) for table, one in zip(tables, found, strict=True)
    ], Mapping()


def left_out_before(
    tables: list[Table], summaries: list[Table], confirmed: Sequence[MappingProfile]
) -> list[Table]:
    """Those of the summaries that a confirmed mapping left out, if it knows all other tables."""
    for skipped in dict.fromkeys(tuple(one.mapping.skip_tables) for one in confirmed):
        found = [table for table in summaries if table.key in skipped]
        rest = [table for table in tables if table not in found]
        if found and tuple(profiles_for(rest, confirmed)[1].skip_tables) == skipped:
            return found
    return []


def profiles_in(name: str, saved: Mapping) -> Iterator[MappingProfile]:
    """A profile for each table of a complete mapping. Any other mapping applies only by name."""
    origins = saved.origins.get("columns", {})
    for key, table in saved.tables.items():
        keys = {h: f"{key}/{h}" if f"{key}/{h}" in saved.columns else h for h in table.headers}
        if not keys or not all(own in saved.columns for own in keys.values()):
            continue
        # To keep or drop a column was a guess from its cells, and next time they are others.
        keys = {
            header: own
            for header, own in keys.items()
            if saved.columns[own].plain not in UNDECISIVE
            or own not in origins
            or origins[own].origin is not Origin.GUESS
        }
        entries = {
            option: {h: given[own] for h, own in keys.items() if own in given}
            for option, given in dict(saved).items()
            if option in ("columns", "details")
        }
        entries["values"] = {h: found for h in keys if (found := _values_under(h, key, saved))}
        answers = saved.model_dump(include={*OF_AN_UPLOAD, "skip_tables"}, exclude_unset=True)
        ready = Mapping(**entries, **answers)
        basis = saved.origins.get("tables", {}).get(key)
        row = table.row if basis and basis.origin is Origin.USER else None
        has_hiv = key in saved.living_with_hiv
        yield MappingProfile(f'the mapping "{name}"', table.headers, ready, has_hiv, row)


def _values_under(header: str, table: str, saved: Mapping) -> dict[str, str]:
    """The meanings in a table's column, with any more from other tables with the same headers."""
    alike = [key for key, one in saved.tables.items() if one.headers == saved.tables[table].headers]
    keys = [f"{one}/{header}" for one in (*alike, table)]
    own = keys[-1] if keys[-1] in saved.columns else header
    keys = [key for key in keys if saved.columns.get(key) is saved.columns[own]]
    return {c: meaning for key in (*keys, own) for c, meaning in saved.values.get(key, {}).items()}


@cache
def built_in() -> list[MappingProfile]:
    found = []
    for file in sorted(files(__name__).iterdir(), key=str):
        if file.name.endswith(".toml"):
            data = tomllib.loads(file.read_text(encoding="utf-8"))
            ready = Mapping(
                columns={h: Role(role) for role, headers in data["roles"].items() for h in headers},
                values={
                    header: {cell: meaning for meaning, cells in values.items() for cell in cells}
                    for header, values in data.get("values", {}).items()
                },
                details=data.get("details", {}),
            )
            found.append(
                MappingProfile(data["name"], data["recognised_by"], ready, data["living_with_hiv"])
            )
    return found


def _spelt_as_in(table: Table, profile: MappingProfile) -> MappingProfile:
    """The profile with its headers spelt as the table's are."""
    headers = {squeezed(column.name): column.name for column in table.columns}
    headers |= {column.name: column.name for column in table.columns}

    def spelt(header: str) -> str:
        return headers.get(header) or headers.get(squeezed(header), header)

    def respelt(details: Details) -> Details:
        return details.model_copy(update={key: spelt(h) for key, h in details.companions.items()})

    ready = profile.mapping
    entries = {
        "columns": {spelt(header): role for header, role in ready.columns.items()},
        "values": {spelt(header): values for header, values in ready.values.items()},
        "details": {spelt(header): respelt(one) for header, one in ready.details.items()},
    }
    return profile._replace(mapping=ready.model_copy(update=entries))
