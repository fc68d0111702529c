"""Ready mappings, each chosen when a table has its headers: those here, and a workspace's own."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from castplan.intake.mapping import NOT_CHOSEN, Details, Mapping, Role
from castplan.intake.table import Table
from castplan.text.cells import squeezed

# Answers about a whole upload, which hold again if a profile knows all of its tables.
_OF_AN_UPLOAD = {
    "assume_status",
    "day_first",
    "fill_down",
    "ids_by_sheet",
    "loose_ids",
    "trust_ids",
}


class Profile(NamedTuple):
    name: str
    recognised_by: Sequence[str]
    mapping: Mapping  # for one table, with plain headers for keys
    living_with_hiv: bool


def profile_for(table: Table, confirmed: Sequence[Profile]) -> Profile | None:
    """The first profile whose headers the table has, with its keys spelt as the table's are."""
    headers = {squeezed(column.name): column.name for column in table.columns}
    headers |= {column.name: column.name for column in table.columns}

    def spelt(header: str) -> str:
        return headers.get(header) or headers.get(squeezed(header), header)

    def respelt(details: Details) -> Details:
        named = {key: getattr(details, key) for key in ("date", "sign", "unit")}
        return details.model_copy(update={key: spelt(h) for key, h in named.items() if h})

    for profile in (*confirmed, *built_in()):
        if all(spelt(header) in headers for header in profile.recognised_by):
            ready = profile.mapping
            entries = {
                "columns": {spelt(header): role for header, role in ready.columns.items()},
                "values": {spelt(header): values for header, values in ready.values.items()},
                "details": {spelt(header): respelt(one) for header, one in ready.details.items()},
            }
            return profile._replace(mapping=ready.model_copy(update=entries))
    return None


def options_for(tables: list[Table], confirmed: Sequence[Profile]) -> dict[str, Any]:
    """The answers about the whole upload, if one confirmed mapping knows each of its tables."""
    found = [profile_for(table, confirmed) for table in tables] if confirmed else [None]
    if not all(found) or len({profile.name for profile in found if profile}) != 1:
        return {}
    return (
        found[0].mapping.model_dump(include=_OF_AN_UPLOAD, exclude_unset=True) if found[0] else {}
    )


def profiles_in(name: str, saved: Mapping) -> Iterator[Profile]:
    """A profile for each table of a complete mapping. Any other mapping applies only by name."""
    origins = saved.origins.get("columns", {})
    for key, table in saved.tables.items():
        keys = {h: f"{key}/{h}" if f"{key}/{h}" in saved.columns else h for h in table.headers}
        if not keys or not all(own in saved.columns for own in keys.values()):
            continue
        # A column that was merely not ticked is judged again, as REST would keep it.
        keys = {
            header: own
            for header, own in keys.items()
            if own not in origins or origins[own].reason != NOT_CHOSEN
        }
        ready = Mapping(
            columns={header: saved.columns[own] for header, own in keys.items()},
            values={
                header: saved.values[own] for header, own in keys.items() if own in saved.values
            },
            details={
                header: saved.details[own] for header, own in keys.items() if own in saved.details
            },
            **saved.model_dump(include=_OF_AN_UPLOAD, exclude_unset=True),
        )
        yield Profile(f'the mapping "{name}"', table.headers, ready, key in saved.living_with_hiv)


@cache
def built_in() -> list[Profile]:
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
                Profile(data["name"], data["recognised_by"], ready, data["living_with_hiv"])
            )
    return found
