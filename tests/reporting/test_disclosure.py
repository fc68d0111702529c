from dataclasses import replace
from itertools import product

import pytest

from castplan.network.labels import labels_of
from castplan.network.profile import census_of
from castplan.network.subgroups import groupings
from castplan.network.summary import LoadCounts, Summary
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.result import Breakdown, Subgroup
from castplan.planning.schemas.settings import Settings
from castplan.reporting.audience import Audience
from castplan.reporting.counts import aggregate_loads, aggregate_summary
from castplan.reporting.disclosure import aggregate_result
from castplan.reporting.pooling import aggregate_breakdown, cells_to_hide
from tests.planning.scenario.test_scenario import EXAMPLE

AUDIENCE = Audience(5, EXAMPLE.summary, census_of(EXAMPLE))


def published(counts):
    hidden = cells_to_hide(counts, [count < 5 for count in counts], 5)
    return sum(counts), tuple(
        None if cell in hidden else count for cell, count in enumerate(counts)
    )


def test_no_small_count_follows_from_a_table_and_its_total():
    tables = {}
    for counts in product(range(18), repeat=3):
        tables.setdefault(published(counts), []).append(counts)

    for counts in product(range(9), repeat=3):
        lookalikes = tables[published(counts)]
        for cell in (cell for cell, count in enumerate(counts) if count < 5 and sum(counts)):
            assert len({other[cell] for other in lookalikes}) > 1, counts


@pytest.mark.parametrize("small", ["unsuppressed", "suppressed", "negative", "unknown"])
def test_a_small_status_is_hidden_along_with_another(small):
    counts = {"unsuppressed": 30, "suppressed": 0, "negative": 40, "unknown": 7, small: 3}
    summary = Summary(people=sum(counts.values()), contacts=50, warnings=["3 people"], **counts)

    shown = aggregate_summary(summary, 5).model_dump()

    assert shown[small] is None
    assert sum(shown[status] is None for status in counts) > 1
    assert "3" not in shown["warnings"][0]


def test_an_aggregate_result_names_nobody_and_shows_no_small_count():
    settings = {"include": ["X279"], "own_plans": {"ours": ["X701"]}, "success_rate": {"X490": 0.9}}

    shown = aggregate_result(run_scenario(EXAMPLE, Settings(budget=9, **settings)).record, AUDIENCE)

    assert not any(person in shown.model_dump_json() for person in EXAMPLE.ids)
    groups = [group for breakdown in shown.breakdowns for group in breakdown.groups]
    assert all(c is None or c >= 5 for g in groups for c in (g.people, g.unsuppressed, g.selected))
    assert shown.rule_prices[0].rule == "always include fewer than 5 people"


@pytest.mark.parametrize("cell", ["X279", "x279", "X279; X701", "wife of X279", "X279_2"])
def test_a_stored_column_that_mentions_an_id_is_never_broken_down(cell):
    cells = labels_of(["X2790"] * 9 + [cell] + [""] * (len(EXAMPLE.ids) - 10))
    others = cells.renamed([value if value != cell else "" for value in cells.values])

    shown = groupings(replace(EXAMPLE, attributes={"sent by": cells, "ward": others}))

    assert list(shown) == ["ward"]


def test_pooling_leaves_no_small_group_and_loses_nobody():
    for sizes in product([1, 2, 4, 5, 30], repeat=4):
        groups = [
            Subgroup(
                value=v, people=n, unsuppressed=n // 2, selected=0, new_infections=n, averted=0
            )
            for v, n in zip("abcd", sizes, strict=True)
        ]

        shown = aggregate_breakdown(Breakdown(attribute="work", groups=groups), 5)

        large = sum(size >= 5 for size in sizes)
        if shown is None:
            assert large <= 1
            continue
        assert min(group.people for group in shown.groups) >= 5
        assert sum(group.new_infections for group in shown.groups) == sum(sizes)
        assert len(shown.groups) >= large


def test_the_few_who_died_do_not_follow_from_those_who_died_or_left():
    counts = {"unsuppressed": 30, "suppressed": 20, "negative": 40, "unknown": 0}
    summary = Summary(people=102, contacts=50, died=2, left=10, warnings=[], **counts)

    shown = aggregate_summary(summary, 5)

    assert (shown.died, shown.left, shown.people) == (None, None, 102)


@pytest.mark.parametrize(("old_suppressed", "is_shown"), [(0, True), (10, True), (18, False)])
def test_the_few_with_a_recent_load_do_not_follow_from_the_rest(old_suppressed, is_shown):
    loads = LoadCounts(high=30, missing=0, old=0, old_suppressed=old_suppressed)

    assert aggregate_loads(loads, 30, 20, 5) == (loads if is_shown else None)
