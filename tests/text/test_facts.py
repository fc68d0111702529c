from string import Formatter

import pytest

from castplan.planning.schemas.statements import WORDINGS, Assumption, Note, RuleSays
from castplan.text.facts import Count, Fact, Wording


class French(Wording):
    ECARTES = "Écartées : {people:personne/personnes} sur {places:place/places}."


@pytest.mark.parametrize(
    ("count", "shown"),
    [(1, "fewer than 5 personnes"), (3, "fewer than 5 personnes"), (5, "5 personnes")],
)
def test_a_small_count_is_hidden_whatever_the_language(count, shown):
    stored = French.ECARTES.fact(people=Count(count=count), places=2).model_dump_json()

    values = Fact.model_validate_json(stored).values

    assert French.ECARTES.sentence(values, least=5) == f"Écartées : {shown} sur 2 places."
    assert French.ECARTES.sentence(values).startswith(f"Écartées : {count} personne")


def test_a_users_text_is_never_taken_for_a_place_in_a_sentence():
    fact = Note.OWN_PLAN_TRIMMED.fact(name="{people.count} 3 people", people=Count(count=3))

    assert Note.OWN_PLAN_TRIMMED.sentence(fact.values, least=5) == (
        'Left out of "{people.count} 3 people", as not unsuppressed: fewer than 5 people.'
    )


def test_each_kind_of_fact_has_a_name_of_its_own_and_plain_places():
    assert len(WORDINGS) == sum(len(group.__members__) for group in (RuleSays, Note, Assumption))
    for kind in WORDINGS.values():
        places = [name for _, name, _, _ in Formatter().parse(kind.value) if name is not None]
        assert all(name.isidentifier() for name in places), kind
