"""Adopting plans and recording outcomes, on a small roster."""

from datetime import date, timedelta

import pytest

from castplan.errors import InputError
from castplan.network.loads import today
from castplan.network.people import People
from castplan.roster.adoption import adopt
from castplan.roster.model import Adoption, Roster
from castplan.roster.outcomes import Outcome, record
from tests.support.shortcuts import read

PEOPLE = "id,status\n" + "".join(f"{person},unsuppressed\n" for person in "abcde") + "n,negative"
NETWORK = read({"p": PEOPLE, "c": "from,to\na,n"})
ADOPTED_ON = date(2025, 4, 1)


def adopted(people, roster=None, network=NETWORK, day=ADOPTED_ON, honours_roster=True, prep=()):
    roster = roster or Roster()
    plan = Adoption(
        scenario_id="s",
        network_id="n",
        date=day,
        people=list(people),
        waiting=[],
        prep_people=list(prep),
    )
    return roster, adopt(roster, plan, network, honours_roster=honours_roster)


def say(roster, *said, **options):
    """Each is a person, a state, and a day of May."""
    outcomes = [
        Outcome(person=person, state=state, date=day and date(2025, 5, day), **options)
        for person, state, day in said
    ]
    return record(roster, outcomes, People(NETWORK))


def states(roster):
    return {person: roster.state_of(person) for person in sorted(roster.places)}


def test_adopting_twice_changes_nothing_and_a_change_of_mind_leaves_no_trace():
    roster, first = adopted("ab")
    _, again = adopted("ab", roster)
    _, other = adopted("bc", roster)

    assert (first.offered, again.offered, again.kept, other.withdrawn) == (2, 0, 2, 1)
    assert states(roster) == {"b": "offered", "c": "offered"}


def test_a_later_plan_frees_the_suppressed_and_never_drops_someone_enrolled():
    roster, _ = adopted("abcd")
    say(roster, ("a", "enrolled", 1), ("b", "enrolled", 1), ("d", "declined", 1))
    newer = read({"lab": "id,vl,vl date\na,<20,2025-06-20"}, NETWORK)

    _, done = adopted("ade", roster, newer, date(2025, 7, 1))

    assert list(states(roster).values()) == [
        "finished",
        "enrolled",
        "finished",
        "declined",
        "offered",
    ]
    assert [roster.places[person][-1].now.ending for person in "ac"] == ["suppressed", "withdrawn"]
    assert done.model_dump() == {
        "offered": 1,
        "offered_prep": 0,
        "on_no_worklist": 0,
        "kept": 1,
        "freed": 1,
        "withdrawn": 1,
        "passed_over": 2,
    }
    assert adopted("d", roster, newer, honours_roster=False)[0].state_of("d") == "offered"


def test_the_latest_outcome_stands_in_whatever_order_they_arrive():
    roster, _ = adopted("a")
    say(roster, ("a", "enrolled", 20))

    counts = say(
        roster, ("a", "not_found", 3), ("a", "enrolled", 20), ("a", "enrolled", None)
    ).counts

    assert (counts.recorded, counts.older, counts.unchanged) == (0, 1, 2)
    assert [event.state for event in roster.places["a"][0].events] == ["not_found", "enrolled"]


@pytest.mark.parametrize(("day", "correction"), [(20, False), (3, True)])
def test_a_mistake_is_put_right_on_the_same_day_or_as_a_correction(day, correction):
    roster, _ = adopted("a")
    say(roster, ("a", "enrolled", 20))

    say(roster, ("a", "declined", day), correction=correction)

    assert (roster.state_of("a"), roster.places["a"][0].enrolled_on) == ("declined", None)


def test_a_death_is_passed_to_the_network_and_only_a_correction_undoes_it():
    roster, _ = adopted("ab")

    assert say(roster, ("a", "died", 2), ("b", "left", 2)).departures == {"a": "died", "b": "left"}
    with pytest.raises(InputError, match="correction"):
        say(roster, ("a", "enrolled", 9))
    assert say(roster, ("b", "enrolled", 9)).departures == {"b": "alive"}
    assert say(roster, ("a", "enrolled", 9), correction=True).departures == {"a": "alive"}


def test_someone_from_the_waiting_list_can_enrol_and_someone_finished_can_start_again():
    roster, _ = adopted("a")

    say(
        roster,
        ("e", "enrolled", 1),
        ("a", "enrolled", 1),
        ("a", "finished", 2),
        ("a", "enrolled", 3),
    )

    assert (states(roster), len(roster.places["a"])) == ({"a": "enrolled", "e": "enrolled"}, 2)


@pytest.mark.parametrize(
    ("person", "day", "cause"),
    [
        ("absent", ADOPTED_ON, "nobody with the id"),
        ("n", ADOPTED_ON, "Check the id"),
        ("a", today() + timedelta(days=30), "in the future"),
        ("a", date(1925, 5, 1), "too long ago"),
    ],
    ids=["stranger", "negative", "future", "past"],
)
def test_an_outcome_that_cannot_be_right_is_refused(person, day, cause):
    with pytest.raises(InputError, match=cause):
        record(
            adopted("a")[0], [Outcome(person=person, state="enrolled", date=day)], People(NETWORK)
        )
