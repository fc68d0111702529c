"""The computation behind each kind of job."""

import json
from collections.abc import Callable

from castplan.jobs.orders import Order, Product, Subject
from castplan.planning.analyses.comparison import Entry, score_under_each
from castplan.planning.analyses.sensitivity import plan_for_case, summarise
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import Arcs
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings
from castplan.processes import report_progress
from castplan.reporting import sentences
from castplan.store.blobs import Detail, decode_detail, decode_network, encode_detail
from castplan.store.tables import JobKind


def _scenario(order: Order) -> Product:
    (subject,) = order.subjects
    outcome = run_scenario(
        decode_network(subject.network),
        Settings.model_validate_json(subject.settings),
        training={name: decode_network(content) for name, content in order.training.items()},
        threads=order.threads,
        watcher=report_progress,
    )
    detail = encode_detail(Detail(outcome.risks, *outcome.predicted))
    return Product(outcome.result.model_dump_json(), sentences.headline(outcome.result), detail)


def _comparison(order: Order) -> Product:
    entries = [Entry(_problem(subject, order), subject.plan) for subject in order.subjects]
    return Product(score_under_each(entries, report_progress).model_dump_json())


def _case(order: Order) -> Product:
    (subject,) = order.subjects
    plan = plan_for_case(_problem(subject, order), subject.plan, order.case, report_progress)
    return Product(json.dumps(plan))


def _sensitivity(order: Order) -> Product:
    (subject,) = order.subjects
    found = summarise(_problem(subject, order), subject.plan, order.case_plans, report_progress)
    return Product(found.model_dump_json())


def _problem(subject: Subject, order: Order) -> Problem:
    """A finished scenario's problem, with any contacts that were predicted for it."""
    settings = Settings.model_validate_json(subject.settings)
    problem = Problem.of(decode_network(subject.network), settings, order.threads)
    _, first, second, probabilities = decode_detail(subject.detail or b"")
    return problem.with_arcs(problem.arcs | Arcs(first, second, probabilities))


WORK: dict[JobKind, Callable[[Order], Product]] = {
    JobKind.SCENARIO: _scenario,
    JobKind.COMPARISON: _comparison,
    JobKind.CASE: _case,
    JobKind.SENSITIVITY: _sensitivity,
}
