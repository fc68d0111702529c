"""A field that is added to a result is safe before anyone has thought about it."""

from typing import get_args

from pydantic import BaseModel

from castplan.network.mentions import Mentions
from castplan.network.profile import Profile, census_of
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.comparison import Scores
from castplan.planning.schemas.result import Record, Result
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.planning.schemas.settings import Settings
from castplan.reporting.audience import Audience
from castplan.reporting.decisions import SHOWN, WITHHELD, only_what_is_decided
from castplan.reporting.redaction import Redaction
from castplan.reporting.vetting import Vetting
from castplan.text.facts import Fact
from tests.planning.scenario.test_scenario import EXAMPLE


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
        for name in SHOWN.get(annotation.__name__, "").split():
            if name in annotation.model_fields:
                yield from models_in(annotation.model_fields[name].annotation)
    for part in get_args(annotation):
        yield from models_in(part)


def test_someone_has_decided_whether_managers_see_each_field():
    undecided = {
        f"{model.__name__}.{name}"
        for root in (Result, Sensitivity, Scores, Profile)
        for model in models_in(root)
        for name in model.model_fields
        if not any(name in table.get(model.__name__, "").split() for table in (SHOWN, WITHHELD))
    }

    assert not undecided, "Put each in one of the tables of reporting/decisions.py."


def test_a_field_that_nobody_has_decided_about_is_withheld():
    class Jump(BaseModel):
        averted: float
        reached: list[str]
        first: str
        few: int | None = None

    shown = only_what_is_decided(Jump(averted=2, reached=["P019"], first="P019", few=3))

    assert dict(shown) == {"averted": 2, "reached": [], "first": None, "few": None}


def test_a_fact_with_text_that_nobody_has_vetted_is_withheld():
    vetting = Vetting(Audience(5, EXAMPLE.summary, census_of(EXAMPLE)), Settings(budget=1))
    facts = [Fact(kind="NEW", values={"who": who}) for who in ("P019", ["P019"], 7)]

    shown = vetting.statements(facts)

    assert shown[0] == facts[2]
    assert "P019" not in str(shown)


def test_an_erased_id_goes_from_fields_that_erasure_has_never_heard_of():
    class Offer(BaseModel):
        person: str
        after: str | None

    class Later(Record):
        queues: list[list[str]]
        offers: list[Offer]
        chances: dict[str, float]
        remark: str

    record = Later(
        **dict(run_scenario(EXAMPLE, Settings(budget=1, samples=64, methods=["cast"])).record),
        queues=[["P019", "P020"]],
        offers=[Offer(person="P019", after="P020"), Offer(person="P020", after="P019")],
        chances={"P019": 0.5, "P020": 0.2},
        remark="ask p019",
    )

    cleared = Redaction(frozenset(["P019"]), Mentions.of(["P019"])).record(record)

    assert cleared.model_dump(exclude=set(Record.model_fields)) == {
        "queues": [["P020"]],
        "offers": [{"person": "P020", "after": None}],
        "chances": {"P020": 0.2},
        "remark": "ask [erased]",
    }
