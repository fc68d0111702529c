"""Two people's records side by side, with what speaks against their being one person."""

from typing import NamedTuple

from castplan.network.bands import AGE_WORDS
from castplan.network.person_record import ANSWERS, FactKey, FactTopic, PersonFact, PersonRecord
from castplan.text.cells import folded, number, words

_SEX_HEADERS = {"sex", "gender", "sexe", "genre", "sexo", "genero", "jinsia"}
_SEXES = dict.fromkeys(["f", "female", "woman", "femme", "feminin", "feminino", "femenino"], "f")
_SEXES |= dict.fromkeys(["m", "male", "man", "homme", "masculin", "masculino"], "m")
# Two records of one person may be from either side of a birthday.
_YEARS_ALLOWED = 1


class ComparedFact(NamedTuple):
    title: str
    one: PersonFact | None
    other: PersonFact | None
    is_at_odds: bool  # It is their sex, age, site or HIV status, and it differs.


def side_by_side(one: PersonRecord, other: PersonRecord) -> list[ComparedFact]:
    """Each fact that is recorded for either of them, apart from their ids."""
    order, rows = list(FactTopic), []
    for key in sorted(one.facts | other.facts, key=lambda key: order.index(key.topic)):
        first, second = one.facts.get(key), other.facts.get(key)
        if key.topic is not FactTopic.ID and any(f and f.is_recorded for f in (first, second)):
            is_at_odds = bool(first and second and _are_at_odds(key, first.value, second.value))
            rows.append(ComparedFact(key.title, first, second, is_at_odds))
    return rows


def _are_at_odds(key: FactKey, one: str, other: str) -> bool:
    one, other, header = folded(one), folded(other), set(words(key.name))
    if not one or not other or one == other:
        return False
    if header & _SEX_HEADERS:
        return _SEXES.get(one, one) != _SEXES.get(other, other)
    if header & AGE_WORDS:
        return not abs(number(one) - number(other)) <= _YEARS_ALLOWED
    if key.topic is FactTopic.STATUS:
        return {one, other} == {folded(ANSWERS[key.topic][s]) for s in ("positive", "negative")}
    return key.topic is FactTopic.SITE
