"""All that a result can state: its rules, its notes and its assumptions. None names a person."""

import re

from castplan.network.needs import Need
from castplan.planning.schemas.defaults import WHO_HAS
from castplan.text.facts import Fact, Wording

_RATES = "{anyway:g} become suppressed without support, and {percent:g} with it."


class RuleSays(Wording):
    HEAD_COUNT = "at most {places:person/people}"
    PREP_HEAD_COUNT = "PrEP for at most {places:person/people}"
    MONEY = "a cost of at most {money:,.2f}"
    MONEY_IN_CURRENCY = "a cost of at most {currency} {money:,.2f}"
    INCLUDE = "always include {people:person/people}"
    EXCLUDE = "never include {people:person/people}"
    KEEP = "keep those who already hold a place ({people:person/people})"
    LEAVE_OUT = "leave out those who declined or were not found ({people:person/people})"
    NEEDS_A_LOAD = "leave out {people:person/people} with no viral load, who need a test first"
    FLOOR = "at least {percent:g}% of places for {attribute} {value:quoted}"
    CAP = "at most {most:person/people} for {attribute} {value:quoted}"
    CAP_ON_EACH = "at most {most:person/people} for each {attribute}"
    ALL_RULES = "all these rules together"


class Note(Wording):
    PLACE_FOR_EVERYONE = (
        "The budget of {asked:,} is more than the {candidates:person/people} who could be "
        "supported, so there is a place for everyone."
    )
    BUDGET_ROUNDS_TO_NOBODY = "{budget} of {candidates:person/people} rounds down to nobody."
    OWN_PLAN_TRIMMED = "Left out of {name:quoted}, as not unsuppressed: {people:person/people}."
    PLACES_AT_AVERAGE_COST = (
        "The other methods take no account of costs. Each was given the {places:person/people} "
        "that the money buys at the average cost."
    )
    PLACES_UNFILLED = "The rules leave {places:place/places} unfilled."
    NOTHING_TO_LEARN_FROM = (
        "No contacts were predicted, so this plan is for the network as it was recorded. "
        "Prediction learns from another network that is marked as complete, and that has at least "
        "{fewest} contacts beyond those of a referral forest."
    )
    RESTS_ON_THE_STAND_IN = (
        "These figures rest on a stand-in probability of {value:g} for "
        "{contacts:contact/contacts}, several times the published yearly risk between couples, so "
        'they may be far too high. For published figures, plan on the basis "evidence".'
    )
    KINDS_NEED_A_RATE = (
        "Contacts of kind {kinds:listed} were given the usual rate, but anal sex and shared "
        "needles carry more risk. Our assumptions are {anal:g} and {needle:g} a year: give them in "
        "transmission.kind_rates."
    )
    NO_LONGER_INCLUDED = (
        "The list of those always included has lost {people:person/people}: no longer in need, or "
        "declined, or not found."
    )
    RULES_ABOUT_NOBODY = (
        "Set aside: {rules:floor or cap/floors or caps} for a group that no longer has anyone who "
        "could be chosen."
    )
    RULES_EASED = (
        "Eased, and no further than need be: {rules:rule/rules} that could no longer be met in "
        "full, given the newest data and those who hold a place."
    )
    OVER_BUDGET_TO_KEEP = (
        "Those who hold a place and still need it take more than this budget. They all "
        "keep their places, and nobody new is added."
    )
    AVERAGE_COST_ASSUMED = "Given the average cost, having none: {people:person/people}."
    NOT_OFFERED_PREP = (
        "Kept off the PrEP list, for a refusal of contact or a risk of partner violence: "
        "{people:person/people}."
    )
    DECLINED_PREP = "Kept off the PrEP list, having declined it: {people:person/people}."
    PREP_UNFILLED = (
        "PrEP leaves {places:place/places} unfilled: nobody else whom the rules allow would gain."
    )
    SOMEONE_ERASED = (
        "Someone has since been erased from this network and from any list here. The figures were "
        "worked out before that; run the scenario again to bring them up to date."
    )


class Assumption(Wording):
    PROBABILITIES_FROM_FILES = (
        "Each contact's probability of passing on HIV is the one in the files."
    )
    STAND_IN_PROBABILITY = (
        "The files give no probability for {contacts:contact/contacts}, so {value:g} is assumed."
    )
    YEARLY_RATE = (
        "The files give no probability for {contacts:contact/contacts}. Each is taken to last "
        "{years:year/years}, at {per_100:g} infections per 100 years."
    )
    RATE_OF_KIND = "Contacts of kind {kind:quoted} have {per_100:g} infections per 100 years."
    VIRAL_LOAD_FACTOR = (
        "Each tenfold rise in viral load, up to {cap:,} copies/mL, multiplies the risk from rates "
        "or acts by {factor:g}. Someone with no load counts as having {centre:,.0f}."
    )
    ONWARD_FACTOR = (
        "Someone newly infected has only part of the period left, so their risk of passing on HIV, "
        "from rates or acts, is multiplied by {factor:g}."
    )
    CONSTANT_PROBABILITY = "Every contact has a probability of {value:g} of passing on HIV."
    UNIFORM_PROBABILITIES = "Probabilities are drawn once, evenly between {low:g} and {high:g}."
    NORMAL_PROBABILITIES = (
        "Probabilities are drawn once from a normal curve with mean {mean:g} and standard "
        "deviation {sd:g}, clipped to between 0 and 1."
    )
    PROBABILITIES_SCALED = "All probabilities are multiplied by {scale:g}, up to at most 1."
    KIND_WEIGHTED = (
        "Contacts of kind {kind:quoted} have their probability multiplied by {weight:g}."
    )
    KIND_LEFT_OUT = "Contacts of kind {kind:quoted} are left out."
    UNKNOWN_AS_NEGATIVE = "Counted as HIV-negative: {people:person/people} of unknown status."
    UNKNOWN_PARTLY_POSITIVE = (
        "Untested: {people:person/people}. Each has a {percent:g}% chance of having HIV already, "
        "and then neither acquires it nor is counted as passing it on."
    )
    FROM_OUTSIDE = (
        "People at risk also acquire HIV from outside the network, at {per_100:g} per 100 years "
        "for {years:year/years}, and may pass it on. Support cannot avert those infections."
    )
    UNKNOWN_LEFT_OUT = "Left out: {people:person/people} of unknown status."
    NOBODY_UNKNOWN = "Nobody's status is unknown."
    THRESHOLD = "A viral load of {copies:,g} copies/mL or less is suppressed."
    FROM_ACTS = (
        "The probability of {contacts:contact/contacts} comes from its acts, with these risks per "
        "10,000: receptive anal {receptive_anal:g}, insertive anal {insertive_anal:g}, receptive "
        "vaginal {receptive_vaginal:g}, insertive vaginal {insertive_vaginal:g}, shared needle "
        "{needle:g}. Condoms cut sexual risk by {condom_protection:.0%}."
    )
    ON_PREP = "On PrEP, which is taken to protect {protection:.0%}: {people:person/people}."
    PREP_PLANNED = (
        "PrEP protects {percent:g}% of those who are given it, from anyone. An untested person's "
        "place begins with a test. The other methods, the simple rules and the budget curve all "
        "keep this plan's PrEP list, and change only who is supported."
    )
    DIED_OR_LEFT = "Taking no part: {people:person/people} who died or left."
    CONTACTS_TAKING_NO_PART = (
        "Passing nothing on: {contacts:contact/contacts} that ended, are family ties, or are with "
        "someone who died or left."
    )
    SUPPORT_ALWAYS_WORKS = (
        "Support works for everyone who is given it. A suppressed person passes nothing on."
    )
    SUPPORT_WORKS_FOR_SOME = (
        "Support works for {percent:g}% of those who are given it. "
        "A suppressed person passes nothing on."
    )
    SUPPORT_DIFFERS_BY_PERSON = (
        "The chance that support works differs by person, and is {mean:.0%} on average. "
        "A suppressed person passes nothing on."
    )
    SUPPORT_ADDS = (
        "Of 100 unsuppressed people, {anyway:g} become suppressed without support, and "
        "{percent:g} with it. A suppressed person passes nothing on."
    )
    SUPPRESSED_ANYWAY = (
        "Of 100 unsuppressed people, {anyway:g} become suppressed without support. Nobody does "
        "worse with it."
    )
    RATES_IF_INTERRUPTED = f"Of 100 {WHO_HAS[Need.INTERRUPTED]}, {_RATES}"
    RATES_IF_NOT_STARTED = f"Of 100 {WHO_HAS[Need.NOT_STARTED]}, {_RATES}"
    RATES_IF_HIGH_LOAD = f"Of 100 {WHO_HAS[Need.HIGH_LOAD]}, {_RATES}"
    RATES_IF_NO_LOAD = f"Of 100 unsuppressed {WHO_HAS[Need.NO_LOAD]}, {_RATES}"
    INTERRUPTED_ARE_UNSUPPRESSED = (
        "Someone who interrupted treatment counts as unsuppressed, whatever an earlier load showed."
    )
    NO_LOAD_AS_GIVEN = "Of 100 people with no viral load, {percent:g} are taken to be unsuppressed."
    # It also keeps the counts `high` and `low`, by which it is vetted for a manager.
    NO_LOAD_AS_MEASURED = (
        "Of 100 people with no viral load, about {percent:g} are taken to be unsuppressed. That "
        "is the share of high loads among those here who have a load and have not interrupted "
        "treatment."
    )
    NO_LOAD_AS_MEASURED_IN_FEW = (
        "People with no viral load are taken to be unsuppressed as often as those here who have a "
        "load and have not interrupted treatment. A planner can see the share."
    )
    NO_LOAD_NOT_MEASURED = (
        "Everyone with no viral load is taken to be unsuppressed. It takes {fewest} loads, of "
        "people who have not interrupted treatment, to tell what share of them is."
    )
    CASCADE_WITH_A_PERIOD = (
        "Each contact has one chance to pass on HIV, and a new infection can be passed on in turn. "
        "Direct infections fall within {years:year/years}, and onward ones may come later. The "
        "figures cover only the people in this network."
    )
    CASCADE = (
        "Each contact has one chance to pass on HIV, and a new infection can be passed on in turn. "
        "The figures cover the whole chain, with no time limit, and only the people in this "
        "network."
    )
    PREDICTED_CONTACTS = (
        "The figures include {contacts:predicted contact/predicted contacts}, which nobody "
        "recorded: pairs in one cluster whose chance of being in contact is {threshold:g} or more. "
        "Each has that chance times the average recorded probability."
    )


WORDINGS = {kind.name: kind for group in (RuleSays, Note, Assumption) for kind in group}

_FORMAT_1_SENTENCE = "FORMAT_1_SENTENCE"
# Format 1 stored sentences. They are a closed set, and each has its counts in this form.
_COUNT_IN_FORMAT_1 = re.compile(
    r"(?<![\d,.])(?<!at most )(\d+) (predicted )?(person|people|contacts?)\b"
)


def from_format_1(sentence: str) -> Fact:
    return Fact(kind=_FORMAT_1_SENTENCE, values={"sentence": sentence})


def worded(fact: Fact, least: int = 0) -> str:
    """A fact as a sentence, with any count under `least` hidden.

    >>> from castplan.text.facts import Count
    >>> worded(RuleSays.INCLUDE.fact(people=Count(count=3)), least=5)
    'always include fewer than 5 people'
    >>> worded(from_format_1("Left out: 3 people, and 1,003 contacts."), least=5)
    'Left out: fewer than 5 people, and 1,003 contacts.'
    """
    if fact.kind != _FORMAT_1_SENTENCE:
        return WORDINGS[fact.kind].sentence(fact.values, least)

    def hidden_if_small(found: re.Match[str]) -> str:
        if int(found[1]) >= least:
            return found[0]
        plural = "contacts" if found[3].startswith("contact") else "people"
        return f"fewer than {least} {found[2] or ''}{plural}"

    return _COUNT_IN_FORMAT_1.sub(hidden_if_small, str(fact.values["sentence"]))


def is_about_other_methods(note: str) -> bool:
    """A page shows such a note beside those methods, and not beside the answer."""
    return note.startswith(Note.PLACES_AT_AVERAGE_COST.value.partition("{")[0])
