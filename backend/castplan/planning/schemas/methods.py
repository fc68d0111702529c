"""The names of the methods, and how each is described to a planner."""

from typing import Literal, NamedTuple

Method = Literal["cast-plus", "cast", "greedy", "sandimin", "im", "degree", "random"]
Practice = Literal["viral_load", "contacts_at_risk", "contacts_among_high_loads"]
Alternative = Literal["support_alone", "prep_by_risk", "prep_by_contacts", "greedy"]


class Description(NamedTuple):
    title: str
    idea: str


METHODS: dict[Method, Description] = {
    "cast-plus": Description(
        "CAST plus", "Searches for the best plan, and proves how near the best it is."
    ),
    "cast": Description("CAST", "The published method. Sees people who only help together."),
    "greedy": Description("Greedy", "Adds whoever averts most, one person at a time."),
    "sandimin": Description("SandIMIN", "Takes the best of three simple rankings."),
    "im": Description("Widest reach", "Adds whoever is linked to the most people not yet covered."),
    "degree": Description("Most contacts", "Takes the people with the most contacts."),
    "random": Description("At random", "Draws lots, as a yardstick."),
}

# The methods with which the paper compares CAST.
BASELINES: list[Method] = ["greedy", "sandimin", "im", "degree", "random"]

PRACTICES: dict[Practice, str] = {
    "viral_load": "Highest viral load first",
    "contacts_at_risk": "Most contacts at risk first",
    "contacts_among_high_loads": "Most contacts at risk among those with a high load",
}

ALTERNATIVES: dict[Alternative, str] = {
    "support_alone": "Support alone",
    "prep_by_risk": "PrEP by highest direct risk",
    "prep_by_contacts": "PrEP by most contacts",
    "greedy": "Adding one person at a time",
}


def title_of(method: str) -> str:
    return next((about.title for name, about in METHODS.items() if name == method), method)
