"""The choices that shaped a network go with it: into storage, its updates and its exports."""

from dataclasses import replace
from typing import Any

from castplan.intake.mapping import Mapping
from castplan.intake.table import Table
from castplan.network.choices import Choices

# An export carries them in the first cell of this column.
CHOICES_COLUMN = "castplan_choices"
# These answer a question about one upload, and are never saved for another.
FOR_ONE_UPLOAD = {"correction", "new_people", "strict", "keep_attributes"}
FOR_ONE_UPLOAD |= {"same_people", "different_people"}  # A network adds these to its own.

_OF_MEANING = {"viral_load_threshold", "acts", "risks"}
_OF_ONE_FILE = {"skip_tables", "header_rows", "encoding", "separator", "tables", "living_with_hiv"}
_OF_ONE_FILE |= {"details", "origins", "site_from_sheet"}


def choices_in(mapping: Mapping) -> Choices:
    options = mapping.as_json()
    options = {name: options[name] for name in options if name not in FOR_ONE_UPLOAD | _OF_ONE_FILE}
    meaning = {name: options.pop(name) for name in _OF_MEANING & set(options)}
    return Choices.model_validate(meaning | {"reading": options})


def with_choices(mapping: Mapping, choices: Choices) -> Mapping:
    """What the mapping leaves out is as it was for the network."""
    kept = choices.model_dump(mode="json", include=_OF_MEANING, exclude_unset=True)
    return over(choices.reading | kept, mapping)


def exported(choices: Choices) -> str:
    """Empty if there is nothing but the usual."""
    text = choices.model_dump_json(include=_OF_MEANING, exclude_defaults=True)
    return "" if text == "{}" else text


def without_exported_choices(tables: list[Table], mapping: Mapping) -> tuple[list[Table], Mapping]:
    """Move the choices of an export from its tables into the mapping."""
    plain = []
    for table in tables:
        for column in table.columns:
            if column.name == CHOICES_COLUMN and column.values and column.values[-1]:
                mapping = over(Mapping.from_json(column.values[-1]).as_json(), mapping)
        columns = [column for column in table.columns if column.name != CHOICES_COLUMN]
        plain.append(replace(table, columns=columns))
    return plain, mapping


def over(options: dict[str, Any], mapping: Mapping) -> Mapping:
    """The mapping, with these options for whatever it leaves out."""
    merged = dict(options)
    for name, value in mapping.as_json().items():
        merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    for header in options.get("values", {}).keys() & mapping.values.keys():
        merged["values"][header] = options["values"][header] | mapping.values[header]
    return Mapping.model_validate(merged)
