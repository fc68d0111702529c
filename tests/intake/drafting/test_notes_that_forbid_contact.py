"""One column of notes can give a death, a stage of care and a bar on contact. All is invented."""

import pytest

from castplan.errors import InputError
from tests.support.shortcuts import read, statuses

AS_OUTCOMES = {"Notes": "target_outcome"}


def register(*notes):
    rows = (f"A{n // 2},positive,C{n},negative,{note}" for n, note in enumerate(notes))
    headers = "Index ID,Index HIV status,Contact ID,Contact HIV status,Notes"
    return {"r.csv": "\n".join([headers, *rows])}


def barred(network):
    flags = zip(network.ids, network.evidence.must_not_contact, strict=True)
    return {person for person, is_barred in flags if is_barred}


@pytest.mark.parametrize("words", ["Do not contact", "Não contactar", "Ne pas contacter"])
def test_a_known_phrase_forbids_contact_beside_a_death(words):
    network = read(register("Died", words, "Home visit", ""), columns=AS_OUTCOMES)

    assert (statuses(network)["C0"], barred(network)) == ("died", {"C1"})


@pytest.mark.parametrize(
    "words", ["No violence", "IPV-", "Please do not call him", "Client is afraid"]
)
def test_other_talk_of_safety_is_asked_about_and_the_answer_is_final(words):
    files = register("Died", words)

    with pytest.raises(InputError, match=words):
        read(files, columns=AS_OUTCOMES)
    for meaning, who in (("do_not_contact", {"C1"}), ("unknown", set())):
        assert barred(read(files, columns=AS_OUTCOMES, values={"Notes": {words: meaning}})) == who


@pytest.mark.parametrize("words", ["Do not contact", "Não contactar", "Please do not call him"])
@pytest.mark.parametrize("others", [["", ""], ["Home visit"] * 9])
def test_notes_that_may_forbid_contact_are_not_dropped_unasked(words, others):
    with pytest.raises(InputError, match='"Notes" may say who must not be contacted'):
        read(register(words, *others))


def test_a_column_with_both_is_offered_as_outcomes():
    with pytest.raises(
        InputError, match=r'must not be contacted, and who has died.*"target_outcome"'
    ):
        read(register("Died", "Do not contact", "Do not contact", *["Home visit"] * 9))


def test_a_death_in_a_column_that_is_read_only_for_safety_is_warned_of():
    network = read(
        register("Died", "Do not contact"),
        columns={"Notes": "target_do_not_contact"},
        values={"Notes": {"Died": "yes", "Do not contact": "yes"}},
    )

    assert any("died or left" in warning and "Notes" in warning for warning in network.warnings)
