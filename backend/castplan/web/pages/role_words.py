"""A planner's words for what a column holds, and for what its values mean."""

from castplan.intake.mapping import Role

ROLE_LABELS = {
    "About a person": {
        Role.ID: "Id",
        Role.OTHER_ID: "Second id, such as a treatment number",
        Role.SITE: "Site",
        Role.STATUS: "HIV status",
        Role.VIRAL_LOAD: "Viral load",
        Role.LOG_VIRAL_LOAD: "Viral load, log10",
        Role.LOAD_SIGN: "Viral load's sign: <, = or >",
        Role.LOAD_UNIT: "Viral load's unit",
        Role.SUPPRESSED: "Suppressed, yes or no",
        Role.DATE: "Date of test or result",
        Role.VIRAL_LOAD_DATE: "Date of viral load",
        Role.SUPPRESSED_DATE: "Date of suppressed, yes or no",
        Role.NEGATIVE_DATE: "Date of last negative test",
        Role.EARLIER_SUPPRESSED_DATE: "Date when last suppressed, before the latest result",
        Role.YEAR: "Year of the result",
        Role.MONTH: "Month or quarter of the result",
        Role.TESTED: "Tested, yes or no",
        Role.PREP: "On PrEP",
        Role.DO_NOT_CONTACT: "Must not be contacted",
        Role.CARE: "Stage of care",
        Role.OUTCOME: "In care, left or died",
        Role.DIED: "Died: yes, no or a date",
        Role.LABEL: "Id to show in lists",
        Role.ATTRIBUTE: "Something else, to be kept",
    },
    "About a contact": {
        Role.SOURCE: "Index client's id, or first person's",
        Role.TARGET: "Contact's id, or second person's",
        Role.PROBABILITY: "Probability",
        Role.REVERSE_PROBABILITY: "Probability the other way",
        Role.KIND: "Kind of contact",
        Role.ACTS: "Number of acts",
        Role.CONDOM_USE: "Condom use",
        Role.ENDED: "Ended: yes, no or a date",
        Role.COUPLE: "Couple's id, which both partners have",
        Role.DISTANCE: "Genetic distance (not used)",
    },
    "In a register": {
        Role.SOURCE_OTHER_ID: "Index client's second id",
        Role.SOURCE_SITE: "Index client's site",
        Role.SOURCE_CARE: "Index client's stage of care",
        Role.SOURCE_STATUS: "Index client's HIV status",
        Role.SOURCE_DATE: "Index client's test date",
        Role.SOURCE_VIRAL_LOAD: "Index client's viral load",
        Role.SOURCE_VIRAL_LOAD_DATE: "Index client's viral load date",
        Role.SOURCE_SUPPRESSED: "Index client's suppression, yes or no",
        Role.SOURCE_PREP: "Index client's PrEP use",
        Role.SOURCE_OUTCOME: "Index client's outcome: in care, left or died",
        Role.SOURCE_LOG_VIRAL_LOAD: "Index client's viral load, log10",
        Role.SOURCE_DIED: "Index client died: yes, no or a date",
        Role.SOURCE_DO_NOT_CONTACT: "Index client must not be contacted",
        Role.SOURCE_ATTRIBUTE: "Something else about the index client, to be kept",
        Role.CONTACT_NUMBER: "Contact's number: 1, 2, 3 for each index client",
        Role.TARGET_OTHER_ID: "Contact's second id, such as a treatment number",
        Role.TARGET_SITE: "Contact's site",
        Role.TARGET_CARE: "Contact's stage of care",
        Role.TARGET_STATUS: "Contact's HIV status",
        Role.TARGET_DATE: "Contact's test date",
        Role.TARGET_VIRAL_LOAD: "Contact's viral load",
        Role.TARGET_VIRAL_LOAD_DATE: "Contact's viral load date",
        Role.TARGET_SUPPRESSED: "Contact's suppression, yes or no",
        Role.TARGET_PREP: "Contact's PrEP use",
        Role.TARGET_OUTCOME: "Contact's outcome: in care, left or died",
        Role.TARGET_LOG_VIRAL_LOAD: "Contact's viral load, log10",
        Role.TARGET_DIED: "Contact died: yes, no or a date",
        Role.TARGET_DO_NOT_CONTACT: "Contact must not be contacted",
        Role.TARGET_ATTRIBUTE: "Something else about the contact, to be kept",
    },
    "About a row": {
        Role.TEST: "Name of the test",
        Role.TEST_RESULT: "Result of that test",
        Role.ID_SITE: "Site that numbers its own people",
        Role.VOIDED: "Voided or deleted",
    },
    "In a referral survey": {
        Role.RECRUITER: "Recruiter's id",
        Role.OWN_COUPON: "Own coupon",
        Role.ISSUED_COUPON: "Coupon given out",
    },
    "Not stored": {Role.IDENTIFYING: "Identifying (dropped)", Role.IGNORE: "Not used"},
}

_ROLES = {role: label for labels in ROLE_LABELS.values() for role, label in labels.items()}
_GUESSES = {role.value: label for role, label in _ROLES.items()}
_GUESSES |= {"contact": "A row for each contact", "living_with_hiv": "People living with HIV"}
_GUESSES |= {"site_from_sheet": "The sheet's name is its site"}

_MEANINGS = {
    "positive": "HIV-positive",
    "negative": "HIV-negative",
    "negative_if_tested": "HIV-negative, if tested",
    "unknown": "says nothing",
    "present": "has not died or left",
    "left": "left or moved away",
    "interrupted": "stopped, or lost to care",
    "started": "started treatment",
    "not_started": "never started treatment",
    "nobody": "not an id",
}
_MEANINGS_IN: dict[Role, dict[str, str]] = {
    Role.STATUS: {
        "unknown": "no result",
        "suppressed": "positive, and suppressed",
        "unsuppressed": "positive, not suppressed",
    },
    Role.DO_NOT_CONTACT: {"yes": "do not contact", "no": "may be contacted"},
    Role.VIRAL_LOAD: {"unknown": "no result"},
    Role.PREP: {"yes": "on PrEP", "no": "not on PrEP", "declined": "declined PrEP"},
    Role.TEST: {"status": "an HIV test", "viral_load": "a viral load", "ignore": "another test"},
}
_STATUSES = {
    "negative": "HIV-negative",
    "unknown": "Status not known",
    "unsuppressed": "Living with HIV, not known to be suppressed",
    "suppressed": "Living with HIV, suppressed",
}


def role_in_words(role: Role) -> str:
    return _ROLES[role]


def meaning_in_words(role: Role, meaning: str) -> str:
    own = _MEANINGS | _MEANINGS_IN.get(role.plain, {})
    return own.get(meaning, meaning.replace("_", " "))


def status_in_words(status: str) -> str:
    return _STATUSES.get(status, status.capitalize())


def guess_in_words(taken_as: str) -> str:
    """What a guess took a column or a table for."""
    return _GUESSES[taken_as]
