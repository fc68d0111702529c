from itertools import product

import pytest

import castplan
from castplan.network.summary import Summary
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings
from castplan.reporting.disclosure import aggregate_result, aggregate_summary, cells_to_hide
from tests.planning.problem.test_rules import network
from tests.planning.scenario.test_scenario import EXAMPLE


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

    shown = aggregate_result(run_scenario(EXAMPLE, Settings(budget=9, **settings)).record, 5)

    assert not any(person in shown.model_dump_json() for person in EXAMPLE.ids)
    groups = [group for breakdown in shown.breakdowns for group in breakdown.groups]
    assert all(c is None or c >= 5 for g in groups for c in (g.people, g.unsuppressed, g.selected))
    assert shown.rule_prices[0].rule == "always include fewer than 5 people"


def test_an_attribute_that_holds_ids_is_never_broken_down():
    graph = network()
    graph.add_node("s1", **{"sent by": "s0"})

    assert [b.attribute for b in castplan.plan(graph, 1).breakdowns] == ["sex", "site"]
