"""Put the true/false columns of a categorical variable back together."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from castplan.intake.drafting import roles_named_by
from castplan.intake.drafting.cell_words import status_in
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.systems.choices import as_one_column, is_ticks
from castplan.intake.table import Column, Table
from castplan.text.cells import yes_or_no


def with_categories_joined(table: Table, reading: Reading) -> Iterator[Column]:
    """A category is written as Variable_option, with one true/false column for each option."""

    def variable(column: Column) -> str | None:
        is_option = "_" in column.name and is_ticks(column)
        is_chosen = reading.chosen(table.key, column.name)
        return column.name.partition("_")[0] if is_option and not is_chosen else None

    for first_word, group in groupby(table.columns, variable):
        columns = list(group)
        if not first_word:
            yield from columns
            continue
        # "hiv_status_positive" is an option of a status, and "hiv_tested" beside it is not.
        results: defaultdict[str, dict[str, Column]] = defaultdict(dict)
        for column in columns:
            if split := _as_result(column.name):
                results[split[0]][split[1]] = column
        statuses = {
            name: options
            for name, options in results.items()
            if len(options) > 1 and set(map(status_in, options)) != {"unknown"}
        }
        for name, options in statuses.items():
            yield as_one_column(name, options)
            columns = [column for column in columns if column not in options.values()]
        if len(columns) > 1 and not any(roles_named_by(column.name) for column in columns):
            options = {column.name.partition("_")[2]: column for column in columns}
            yield as_one_column(f"{first_word} (other)" if statuses else first_word, options)
        else:
            yield from columns


def _as_result(header: str) -> tuple[str, str] | None:
    """The variable and the option, if the option is a word for a status."""
    parts = header.split("_")
    for cut in range(len(parts) - 1, 0, -1):
        variable, option = "_".join(parts[:cut]), " ".join(parts[cut:])
        is_negated = parts[cut - 1].lower() in ("non", "not")
        if status_in(option) and yes_or_no(option) is None and not is_negated:
            return variable, option
    return None
