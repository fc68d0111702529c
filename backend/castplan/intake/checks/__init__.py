"""What cannot be true of a programme. A failed check names the columns that it rests on."""

from collections.abc import Iterator

from castplan.intake.checks import joins, outcomes, owners, results
from castplan.intake.checks.failure import Failure
from castplan.intake.reading import ReadTable
from castplan.network.model import Network


def failures(tables: list[ReadTable], network: Network) -> Iterator[Failure]:
    for table in tables:
        yield from results.negative_index_clients(table, network)
        yield from results.no_contact_at_risk(table, network)
        yield from results.no_negative_contact(table, network)
        yield from results.odd_loads(table)
        yield from owners.misplaced_columns(table)
        yield from owners.negative_people_in_care(table, network)
        yield from outcomes.gone_but_seen_later(table, network)
        yield from joins.rows_with_no_contact(table)
        yield from joins.index_ids_that_never_repeat(table)
        yield from joins.second_ids_that_many_share(table)
    yield from joins.tables_that_hardly_join(tables, network)
