"""No count that a manager can reach by subtraction is small.

People are put in cells by site, by whether they were named, and by state. Each figure that a
manager sees is a sum of cells. An integer program then searches all ways of adding and subtracting
figures for one that counts a set of only a few people.
"""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from castplan.network.cascade import STEPS, cascade_of
from castplan.network.contacts import Contacts
from castplan.network.evidence import NO, YES, Care, Evidence, Status
from castplan.network.labels import labels_of
from castplan.network.model import Network
from castplan.network.profile import census_of
from castplan.reporting.audience import Audience
from castplan.reporting.cascades import CountedVersion, aggregate_cascades, whole_cascade
from castplan.reporting.counts import aggregate_summary

LEAST = 5
SITES = ["Hill", "Lake", "Town"]
STATES = {
    "unknown": {},
    "negative": {"has_hiv": NO},
    "interrupted": {"has_hiv": YES, "care": Care.INTERRUPTED},
    "not_started": {"has_hiv": YES, "care": Care.NOT_STARTED},
    "no_record": {"has_hiv": YES},
    "started": {"has_hiv": YES, "care": Care.STARTED},
    "high_load": {"has_hiv": YES, "load_least": 9000, "load_most": 9000},
    "suppressed": {"has_hiv": YES, "load_least": 0, "load_most": 50},
    "died": {"has_hiv": YES, "departure": Status.DIED},
}
CELLS = list(product(SITES, [True, False], STATES))
UNSUPPRESSED = {"interrupted", "not_started", "no_record", "started", "high_load"}
POSITIVE = {*UNSUPPRESSED, "suppressed"}
OF_A_STEP = {
    "named": {*POSITIVE, "negative", "unknown"},
    "tested": {*POSITIVE, "negative"},
    "positive": POSITIVE,
    "on_treatment": {"started", "high_load", "suppressed"},
    "suppressed": {"suppressed"},
}
OF_EVERYONE = {state: {state} for state in STATES if state not in ("no_record", "started")}
OF_EVERYONE |= {"no_load": {"no_record", "started"}, "unsuppressed": UNSUPPRESSED}
OF_EVERYONE |= {"people": set(STATES)}


def invented(seed, is_register):
    """A count for each cell. A few are small or empty, and some sites are small throughout."""
    draw = random.Random(seed)
    rare = {site: draw.choice([0, 0.05, 0.2, 0.9]) for site in SITES}
    outside = draw.choice([STATES, POSITIVE, {"suppressed"}]) if is_register else ()
    return np.array(
        [
            (draw.randrange(5) if draw.random() < rare[site] else draw.randrange(5, 20))
            * (is_named or state in outside)
            * (state != "died" or seed % 4 or site == "Hill")
            // (8 if state == "died" and not seed % 4 else 1)
            for site, is_named, state in CELLS
        ]
    ).clip(0, 30)


def network_of(counts, is_register):
    people = [cell for cell, count in zip(CELLS, counts, strict=True) for _ in range(count)]
    evidence = Evidence.of_nobody(len(people))
    for number, (_, _, state) in enumerate(people):
        for column, value in STATES[state].items():
            evidence.columns[column][number] = value
    named = np.array([n for n, (_, is_named, _) in enumerate(people) if is_named], np.int32)
    contacts = Contacts.plain(
        np.roll(named, 1), named, labels_of([""] * len(named)), np.ones((2, len(named)))
    )
    contacts.has_named[0] = is_register
    ids, sites = [f"P{n:05}" for n in range(len(people))], [site for site, _, _ in people]
    network = Network(ids, evidence, contacts.tidied(), {"site": labels_of(sites)})
    return replace(network, site_attribute="site")


def cells_of(states, sites=SITES, named_only=False):
    return [s in sites and state in states and (n or not named_only) for s, n, state in CELLS]


def figures_in(shown):
    """Each figure of a cascade, with the cells that it is the sum of."""
    pooled = [site for site in SITES if site not in shown.sites]
    rows = [(pooled if s == "all others" else [s], row) for s, row in shown.sites.items()]
    for sites, row in [(SITES, shown.total), *rows]:
        for name, figure in row.items():
            if name in STEPS:
                yield cells_of(OF_A_STEP[name], sites, named_only=True), figure
            elif name != "index_clients":
                yield cells_of(OF_EVERYONE[name], sites), figure


def known_elsewhere(network):
    """The cells of each figure in the summary, and in a result's breakdown by site."""
    summary = aggregate_summary(network.summary, LEAST)
    figures = dict(summary) | dict(summary.needs or {})
    known = [cells_of(of) for name, of in OF_EVERYONE.items() if figures.get(name) is not None]
    for site in audience_of(network).groups.get("site", []) if summary.people else []:
        known += [cells_of(STATES, [site]), cells_of(UNSUPPRESSED, [site])]
    return known


def audience_of(network):
    return Audience(LEAST, network.summary, census_of(network))


def for_a_manager(*networks):
    versions = [CountedVersion(cascade_of(one), one.summary) for one in networks]
    return aggregate_cascades(versions, audience_of(networks[-1]))


def gives_a_small_count(figures, counts, possible):
    """Whether some sum of multiples of the figures counts a set of 1 to 4 people."""
    sums = np.array(figures, float).reshape(-1, len(CELLS)).T[possible]
    cells, weights = sums.shape
    found = milp(
        np.zeros(cells + weights),
        constraints=[
            LinearConstraint(np.hstack([-np.eye(cells), sums]), 0, 0),
            LinearConstraint(np.r_[counts[possible], np.zeros(weights)], 1, LEAST - 1),
        ],
        integrality=[1] * cells + [0] * weights,
        bounds=Bounds([0] * cells + [-np.inf] * weights, [1] * cells + [np.inf] * weights),
    )
    assert found.status in (0, 2), found.message
    return found.status == 0


def follows_from(figures, cells, possible):
    known = np.array([*figures, cells], float)[:, possible]
    return np.linalg.matrix_rank(known) == np.linalg.matrix_rank(known[:-1])


@pytest.mark.parametrize("is_register", [True, False])
def test_no_subtraction_gives_a_small_count_or_one_that_the_summary_hides(is_register):
    possible = np.array([is_named or is_register for _, is_named, _ in CELLS])
    with_sites = unsafe_if_whole = 0
    for seed in range(120):
        counts = invented(seed, is_register)
        network = network_of(counts, is_register)
        (shown,), before = for_a_manager(network), known_elsewhere(network)

        figures = list(figures_in(shown))

        assert all(counts[cells].sum() == figure for cells, figure in figures), seed
        after = before + [cells for cells, _ in figures]
        assert not gives_a_small_count(after, counts, possible), seed
        for hidden in map(cells_of, OF_EVERYONE.values()):
            was_known = follows_from(before, hidden, possible)
            assert follows_from(after, hidden, possible) == was_known, seed
        with_sites += bool(shown.sites)
        whole = [cells for cells, _ in figures_in(whole_cascade(cascade_of(network)))]
        unsafe_if_whole += gives_a_small_count(whole, counts, possible)
    # The search finds what there is to find, and safety is not had by showing nothing.
    assert min(with_sites, unsafe_if_whole) > 60


def test_with_no_small_count_a_manager_sees_all_but_the_numbers_of_people():
    network = network_of(np.full(len(CELLS), 7), True)

    (shown,), whole = for_a_manager(network), whole_cascade(cascade_of(network))

    assert list(shown.sites) == SITES
    assert set(whole.sites["Hill"]) - set(shown.sites["Hill"]) == {"people", "index_clients"}


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("order", [1, -1])
def test_a_small_count_does_not_follow_from_a_version_in_which_it_is_larger(state, order):
    """Even for someone who knows exactly what changed between the two."""
    few, theirs = np.full(len(CELLS), 7), np.array(cells_of({state}, named_only=True))
    few[theirs] = [3, 0, 0]
    more = few + 6 * theirs
    networks = [network_of(counts, True) for counts in (few, more)[::order]]

    figures = [cells for shown in for_a_manager(*networks) for cells, _ in figures_in(shown)]

    known = figures + known_elsewhere(network_of(few, True))
    assert not gives_a_small_count(known, few, np.ones(len(CELLS), bool))


def test_no_site_shows_that_all_its_contacts_are_suppressed_though_another_step_is_hidden():
    counts = np.full(len(CELLS), 7)
    counts[cells_of(set(STATES) - {"suppressed"}, ["Hill"], named_only=True)] = 0
    few_positive = counts.copy()
    few_positive[cells_of(UNSUPPRESSED, named_only=True)] = 0
    few_positive[CELLS.index(("Lake", True, "interrupted"))] = 2

    shown = for_a_manager(network_of(few_positive, True), network_of(counts, True))[-1]

    assert "positive" not in shown.total
    assert not {"on_treatment", "suppressed"} & set(shown.sites.get("Hill", {}))
