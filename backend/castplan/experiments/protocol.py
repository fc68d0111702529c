"""The paper's experiments: 10 weighted graphs, with 50 worlds to choose and 50 to score."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats
from castplan.experiments.findings import Findings, Row
from castplan.network.model import Network
from castplan.network.pairs import Pairs
from castplan.planning.completion import predicted_arcs
from castplan.planning.completion.forest import breadth_first_forest
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import assumed_arcs
from castplan.planning.progress import Watcher, unwatched
from castplan.planning.scenario.selection import draw_sample, select
from castplan.planning.schemas.settings import Settings, Transmission
from castplan.text.wording import quoted

WORLDS = 50
BUDGETS = [round(0.1 * step, 1) for step in range(1, 10)]
PROBABILITIES = [round(0.1 * step, 1) for step in range(2, 9)]
FIXED_BUDGET = 0.2

_UNIFORM = Transmission(model="uniform")
_NORMAL = Transmission(model="normal", value=0.75)
_SHARE_OF_CONTACTS_THAT_IS_NO_ACCIDENT = 0.05


class _Trial(NamedTuple):
    case: str
    x: float
    known: Problem
    truth: Problem


@dataclass
class _Bench:
    network: Network
    training: Mapping[str, Network]
    threshold: float
    threads: int | None
    findings: Findings

    def problem(self, transmission: Transmission, budget: float, seed: int) -> Problem:
        settings = Settings(
            budget=f"{100 * budget:.0f}%",
            samples=WORLDS,
            projection_samples=WORLDS,
            seed=seed,
            transmission=transmission,
        )
        return Problem.of(self.network, settings, self.threads)


def _budgets(bench: _Bench, seed: int) -> Iterator[_Trial]:
    for budget in BUDGETS:
        truth = bench.problem(_UNIFORM, budget, seed)
        yield _Trial("", budget, truth, truth)


def _by_probability(model: str) -> Callable[[_Bench, int], Iterator[_Trial]]:
    def trials(bench: _Bench, seed: int) -> Iterator[_Trial]:
        for value in PROBABILITIES:
            transmission = Transmission.model_validate({"model": model, "value": value})
            truth = bench.problem(transmission, FIXED_BUDGET, seed)
            yield _Trial("", value, truth, truth)

    return trials


def _mismatch(bench: _Bench, seed: int) -> Iterator[_Trial]:
    # A seed that no graph of the experiment has, so that this draw is independent of the truth.
    guessed = assumed_arcs(bench.network, _NORMAL, seed + 2**53)
    for budget in BUDGETS:
        normal, uniform = (bench.problem(t, budget, seed) for t in (_NORMAL, _UNIFORM))
        yield _Trial("known probabilities", budget, normal, normal)
        yield _Trial("same distribution", budget, normal.with_arcs(guessed), normal)
        yield _Trial("different distribution", budget, uniform.with_arcs(guessed), uniform)


def _forest(bench: _Bench, seed: int) -> Iterator[_Trial]:
    contacts = Pairs(*bench.network.contacts.pairs)
    referrals = contacts.only(breadth_first_forest(contacts, len(bench.network.ids), seed))
    predictions = _predictions(bench, referrals, seed)
    for _, value, _, truth in _by_probability("constant")(bench, seed):
        forest = truth.arcs.only(Pairs(truth.arcs.first, truth.arcs.second).among(referrals))
        if predictions:
            completed = forest | predicted_arcs(*predictions, forest)
            yield _Trial("completed forest", value, truth.with_arcs(completed), truth)
        yield _Trial("forest only", value, truth.with_arcs(forest), truth)
        yield _Trial("whole network", value, truth, truth)


def _predictions(bench: _Bench, forest: Pairs, seed: int) -> tuple[Pairs, Floats] | None:
    from castplan.planning.completion import model  # scikit-learn takes a second to load.

    notes, examples = bench.findings.notes, []
    for name, other in bench.training.items():
        untested = untested_contacts(other, bench.network)
        examples.append(model.examples_from(other, seed, untested))
        if len(untested.first) < other.summary.contacts:
            notes.append(
                f"{quoted(name)} shares contacts with this network; those people are left out."
            )
    classifier = model.train(examples, seed)
    if classifier is None:
        notes.append(
            "There is no completed forest, for want of a network to learn from. Give a complete "
            "network with other contacts, using --train-on."
        )
        return None
    if bench.findings.accuracy is None:
        tested = model.examples_from(bench.network, seed)
        scored = [(tested, classifier.likelihoods(tested.features))]
        bench.findings.accuracy = model.accuracy_on(scored, bench.threshold, "a network")
    return model.predict(classifier, bench.network, forest, bench.threshold, seed)


def untested_contacts(training: Network, tested: Network) -> Pairs:
    """The contacts of a training network that give nothing away about the tested one.

    Ids alone may match by accident. If contacts match too, the people in common are left out.
    """
    contacts = Pairs(*training.contacts.pairs)
    if np.array_equal(np.sort(training.degrees), np.sort(tested.degrees)):
        return contacts.only(np.arange(0))  # The same network, perhaps under other ids.
    number_in_tested = {person: number for number, person in enumerate(tested.ids)}
    number = np.array([number_in_tested.get(person, -1) for person in training.ids])
    one, other = number[contacts.first], number[contacts.second]
    shared = Pairs(one, other).among(Pairs(*tested.contacts.pairs)) & (one >= 0) & (other >= 0)
    fewer = min(training.summary.contacts, tested.summary.contacts)
    if shared.sum() <= _SHARE_OF_CONTACTS_THAT_IS_NO_ACCIDENT * fewer:
        return contacts
    return contacts.only((one < 0) & (other < 0))


_EXPERIMENTS = {
    "budgets": ("Budget, as a share of the unsuppressed", _budgets),
    "constant": ("Probability of every contact", _by_probability("constant")),
    "gaussian": ("Mean probability", _by_probability("normal")),
    "forest": ("Probability of every contact", _forest),
    "mismatch": ("Budget, as a share of the unsuppressed", _mismatch),
}


def run_experiment(
    name: str,
    network: Network,
    *,
    training: Mapping[str, Network] | None = None,
    graphs: int = 10,
    seed: int = 0,
    threshold: float = 0.25,
    threads: int | None = None,
    watcher: Watcher = unwatched,
) -> Findings:
    x_label, trials = _EXPERIMENTS[name]
    findings = Findings(experiment=name, x_label=x_label, rows=[], notes=[])
    bench = _Bench(network, training or {}, threshold, threads, findings)
    means: defaultdict[tuple[str, float, str], list[float]] = defaultdict(list)
    for graph in range(graphs):
        watcher(graph / graphs, f"{name}: weighted graph {graph + 1} of {graphs}")
        for case, x, known, truth in trials(bench, seed * graphs + graph):
            plans = select(draw_sample(known)).plans
            projected = truth.project(plans)
            for method, left in {"no-treatment": projected.untreated, **projected.left}.items():
                means[case, x, method].append(left.mean)

    cases = list(dict.fromkeys(case for case, _, _ in means))
    findings.notes = list(dict.fromkeys(findings.notes))
    findings.rows = [
        Row(
            method=method,
            x=x,
            mean=float(np.mean(values)),
            se=float(np.std(values, ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0,
            case=case,
        )
        for (case, x, method), values in sorted(means.items(), key=lambda m: cases.index(m[0][0]))
    ]
    return findings
