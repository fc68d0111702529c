import networkx as nx
import numpy as np
import pytest

from castplan.core.exact.upstreams import with_small_parts_exact
from castplan.core.prep.bound import solve_exactly, upper_bound
from castplan.core.prep.landscape import ground_of
from castplan.core.search.constraints import Constraints
from castplan.core.simulation.projection import project
from castplan.core.simulation.worlds import draw_help, draw_worlds
from tests.support import truth
from tests.support.every_world import Model
from tests.support.truth import KEY


def ground_for(graph, worlds, recipients, threads=1):
    """Everyone is a recipient, under their number among the people."""
    return ground_of(graph, np.arange(recipients), recipients, KEY, worlds, threads=threads)


def outbreaks(graph, worlds):
    """The very worlds that are drawn, each as a graph with a root, and whose help works in it."""
    arcs = np.column_stack([graph.tails, graph.heads]).astype(int)
    for world in range(worlds):

        def holds(words, bit=world % 64):
            return (words >> np.uint64(bit) & np.uint64(1)) == 1

        live, from_outside = draw_worlds(graph, KEY, world // 64)
        starts = [*range(graph.candidates), *np.flatnonzero(holds(from_outside)).tolist()]
        outbreak = nx.DiGraph([*map(tuple, arcs[holds(live)].tolist())])
        outbreak.add_edges_from(("root", start) for start in starts)
        yield outbreak, set(np.flatnonzero(holds(draw_help(graph, KEY, world // 64))).tolist())


def infected(outbreak, cut_out, candidates):
    reached = nx.descendants(nx.restricted_view(outbreak, cut_out, []), "root")
    return sum(node >= candidates for node in reached)


@pytest.mark.parametrize("seed", range(8))
def test_margins_follow_networkx_as_the_plan_moves(seed):
    rng = np.random.default_rng(seed)
    arcs = truth.random_arcs(rng, 3, 22, 40 + 6 * seed)
    coins = {"success": 0.5, "protection": 0.75, "absence": 0.1, "outside": 0.03 * (seed % 2)}
    graph = truth.graph_of(3, 22, arcs, **coins)
    ground, worlds = ground_for(graph, 6, 22), list(outbreaks(graph, 6))

    for _ in range(3):
        ground.move_to(plan := rng.random(22) < 0.25)

        helped, margins, averted = set(np.flatnonzero(plan[graph.people])), np.zeros(22), 0
        for outbreak, works in worlds:
            out = helped & works
            averted += infected(outbreak, [], 3) - infected(outbreak, out, 3)
            for node, person in enumerate(graph.people):
                saved = infected(outbreak, out - {node}, 3) - infected(outbreak, out | {node}, 3)
                margins[person] += saved * (0.5 if node < 3 else 0.75)
        assert ground.margins == pytest.approx(margins / 6)
        assert ground.averted == pytest.approx(averted / 6)
        both = project(graph, [plan[:3] & False, plan[graph.people]], key=KEY, worlds=6).infections
        assert (both[0] - both[1]).mean == pytest.approx(averted / 6)


def test_threads_change_no_margin():
    graph = truth.graph_of(
        30, 600, truth.random_arcs(np.random.default_rng(0), 30, 600, 2_000), protection=0.9
    )
    grounds = [ground_for(graph, 512, 600, threads) for threads in (1, 3)]

    for ground in grounds:
        ground.move_to(np.arange(600) % 9 == 0)

    assert np.array_equal(grounds[0].margins, grounds[1].margins)


def graph_for(model):
    success = (np.array(model.success) - model.anyway) / (1 - model.anyway)
    absence = np.array([model.anyway] * 3 + list(model.immune.values()))
    coins = {"success": success, "absence": absence, "outside": model.outside, "protection": 0.8}
    return truth.graph_of(3, 6, model.arcs, **coins)


@pytest.mark.parametrize("seed", range(8))
def test_tables_and_projections_match_every_world(seed):
    model = Model.at_random(seed)
    graph = with_small_parts_exact(graph_for(model))
    ground, plans = ground_for(graph, 0, 6), np.random.default_rng(seed).random((5, 6)) < 0.5

    found = project(graph, [plan[graph.people] for plan in plans], key=KEY, worlds=2)

    for plan, infections in zip(plans, found.infections, strict=True):
        before, gained = ground.averted, ground.move_to(plan)
        left = model.left_under(truth.members(plan), protection=0.8)
        assert infections.mean == pytest.approx(left, abs=1e-8)
        assert ground.averted == pytest.approx(model.expect(())[0] - left, abs=1e-8)
        assert gained == pytest.approx(ground.averted - before)


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_is_below_the_best_allowed_plan(seed):
    rng, graph = np.random.default_rng(seed), graph_for(Model.at_random(seed, arcs=9))
    is_prep, some = np.arange(6) >= 3, rng.random(6) < 0.6
    places = [Constraints.row(~is_prep, 1), Constraints.row(is_prep, 1 + seed % 2)]
    purse = [Constraints.row(rng.integers(1, 4, 6), 4)]
    floor = [Constraints.row(-1 * some, -int(some.any()))]
    constraints = Constraints.all_of((places if seed % 4 < 2 else purse) + floor)
    plans = [np.isin(range(6), list(plan)) for plan in truth.subsets(range(6))]
    allowed = [plan for plan in plans if constraints.allow(plan)]

    for ground in ground_for(graph, 200, 6), ground_for(with_small_parts_exact(graph), 0, 6):
        averted = []
        for plan in allowed:
            ground.move_to(plan)
            averted.append(ground.averted)
        assert (
            ground.avertable >= upper_bound(ground, constraints, allowed[0]) >= max(averted) - 1e-9
        )
    solved, bound = solve_exactly(ground.tables, constraints)
    ground.move_to(solved)
    assert (ground.averted, bound) == pytest.approx((max(averted), max(averted)))
