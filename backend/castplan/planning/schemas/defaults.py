"""Each assumption's default on either basis, with its range and source.

The settings, the form, the guide and the table in docs/scenarios.md are all made from this.
"""

from statistics import fmean
from typing import Literal, NamedTuple

from castplan.network.choices import Risks
from castplan.network.kinds import Act
from castplan.network.needs import Need

Basis = Literal["paper", "evidence"]

BASES: dict[Basis, str] = {"evidence": "Published evidence", "paper": "The paper's assumptions"}
MODELS: dict[Basis, str] = {"evidence": "rates", "paper": "file"}

STAND_IN_PROBABILITY = 0.2
CENTRAL_LOG_LOAD = 4.5
HIGHEST_LOAD = 100_000
ACTS_A_YEAR = 60
FEWEST_LOADS_FOR_A_SHARE = 50

SUPPORT_RATES = ("success_rate", "suppressed_anyway")
WHO_HAS: dict[Need, str] = {
    Need.INTERRUPTED: "people who interrupted treatment",
    Need.NOT_STARTED: "people who have not started treatment",
    Need.HIGH_LOAD: "people with a high load",
    Need.NO_LOAD: "people with no load",
}

_PER_100 = " per 100 years"


class Default(NamedTuple):
    title: str
    unit: Literal["share", "rate", "factor", "years"]
    paper: float
    evidence: float
    low: float
    high: float
    source: str

    def on(self, basis: Basis) -> float:
        return self.paper if basis == "paper" else self.evidence

    def shown(self, value: float) -> str:
        """
        >>> DEFAULTS["success_rate"].shown(0.426), DEFAULTS["transmission.rate"].shown(0.036)
        ('42.6%', '3.6 per 100 years')
        """
        return {
            "share": f"{100 * value:.3g}%",
            "rate": f"{100 * value:.4g}{_PER_100}",
            "factor": f"\u00d7{value:.3g}",
            "years": f"{value:g} year{'' if value == 1 else 's'}",
        }[self.unit]

    @property
    def range_in_words(self) -> str:
        """
        >>> DEFAULTS["transmission.rate"].range_in_words
        '2 to 6.5 per 100 years'
        """
        if self.low == self.high:
            return ""
        return f"{self.shown(self.low).removesuffix(_PER_100)} to {self.shown(self.high)}"

    def range_around(self, value: float) -> tuple[float, float]:
        """The range, stretched to take in the paper's value, or moved to a planner's own.

        >>> support = DEFAULTS["success_rate"]
        >>> support.range_around(0.46), support.range_around(1), support.range_around(0.7)
        ((0.426, 0.495), (0.426, 1), (0.666, 0.735))
        """
        if value in (self.paper, self.evidence):
            return min(self.low, value), max(self.high, value)
        if self.unit == "share":
            shift = value - self.evidence
            return max(0, round(self.low + shift, 10)), min(1, round(self.high + shift, 10))
        if not self.evidence:
            return value / 2, value * 2
        return value * self.low / self.evidence, value * self.high / self.evidence


DEFAULTS = {
    "success_rate": Default(
        title="Suppressed with support",
        unit="share",
        paper=1,
        evidence=0.46,
        low=0.426,
        high=0.495,
        source="After enhanced adherence counselling, in 58 studies (Ford and others 2019, "
        "doi 10.1002/jia2.25415).",
    ),
    "suppressed_anyway": Default(
        title="Suppressed without support",
        unit="share",
        paper=0,
        evidence=0.37,
        low=0.28,
        high=0.46,
        source="Our assumption: 46% less the gain of 9 points (0 to 18) in a separate review of 12 "
        "African studies (Discover Public Health, 2025).",
    ),
    "needs.not_started.success_rate": Default(
        title="Suppressed with support (not started)",
        unit="share",
        paper=1,
        evidence=0.54,
        low=0.513,
        high=0.576,
        source="Our assumption: nine tenths of the 64% and 57% who were in care after a year with "
        "help, in the trials Link4Health (doi 10.1371/journal.pmed.1002420) and Engage4Health. "
        "Both came before treatment for all.",
    ),
    "needs.not_started.suppressed_anyway": Default(
        title="Suppressed without support (not started)",
        unit="share",
        paper=0,
        evidence=0.35,
        low=0.315,
        high=0.387,
        source="Our assumption: nine tenths of the 43% and 35% who were in care without help, in "
        "the same two trials.",
    ),
    "transmission.rate": Default(
        title="Infections in one contact",
        unit="rate",
        paper=0.036,
        evidence=0.036,
        low=0.02,
        high=0.065,
        source="Heterosexual couples without treatment (Baggaley and others 2013, "
        "doi 10.1097/EDE.0b013e318276cad7).",
    ),
    "transmission.years": Default(
        title="How long each contact lasts",
        unit="years",
        paper=1,
        evidence=1,
        low=1,
        high=1,
        source="Our assumption. It is the period of the figures.",
    ),
    "transmission.viral_load_factor": Default(
        title="Risk for each tenfold rise in viral load",
        unit="factor",
        paper=1,
        evidence=2.45,
        low=1.85,
        high=3.26,
        source="Heterosexual couples in Rakai (Quinn and others 2000, "
        f"doi 10.1056/NEJM200003303421303). The centre, {10**CENTRAL_LOG_LOAD:,.0f} copies/mL, and "
        f"the cap, {HIGHEST_LOAD:,}, are our assumptions.",
    ),
    "transmission.onward_factor": Default(
        title="Risk from someone newly infected",
        unit="factor",
        paper=1,
        evidence=0.5,
        low=0.25,
        high=0.75,
        source="Our assumption: on average they have half of the period left.",
    ),
    "transmission.unknown_positive": Default(
        title="Untested people who have HIV already",
        unit="share",
        paper=0,
        evidence=0.25,
        low=0.1,
        high=0.41,
        source="Our assumption. The high end is the share of partners reached in western Kenya "
        "(Sharma and others 2023, doi 10.1016/S2214-109X(23)00153-5).",
    ),
    "transmission.outside_rate": Default(
        title="Infections from outside the network",
        unit="rate",
        paper=0,
        evidence=0,
        low=0,
        high=0.02,
        source="Our assumption. It varies so much by place that local incidence should be entered.",
    ),
    "prep.protection": Default(
        title="People on PrEP who are protected",
        unit="share",
        paper=Risks().prep_protection,
        evidence=0.6,
        low=0.46,
        high=0.71,
        source="Oral PrEP in everyday use, among men in France (Jourdain and others 2022, "
        "doi 10.1016/S2468-2667(22)00106-2).",
    ),
}

LONG_ACTING_PROTECTION = 0.96
LONG_ACTING_SOURCE = (
    "Twice-yearly lenacapavir gave 96% in the PURPOSE 2 trial and 100% in PURPOSE 1 (both 2024). "
    "Everyday use may give less."
)

# The range of this rate is applied, as a multiple, to every contact whatever its source.
RISK = "transmission.rate"
ONWARD = "transmission.onward_factor"

# This one's default comes from the network, so its range is a pair of multiples too.
NO_LOAD = "no_load_unsuppressed"
NO_LOAD_MULTIPLES = (0.5, 2)
NO_LOAD_TITLE = "People with no load who are unsuppressed"
NO_LOAD_SOURCE = (
    "Our assumption: they are like the network's own people who have a load and have not "
    f"interrupted treatment. With fewer than {FEWEST_LOADS_FOR_A_SHARE} of those, all count as "
    "unsuppressed."
)
_MULTIPLES = {RISK: "Risk of every contact", NO_LOAD: NO_LOAD_TITLE}

FITTING_RATES_SOURCE = (
    f"Our assumption: {ACTS_A_YEAR} acts a year, at the risks per act of Patel and others 2014 "
    "(doi 10.1097/QAD.0000000000000298), with both roles averaged. For vaginal sex, that gives the "
    "usual rate."
)


def default_for(setting: str) -> Default:
    """The setting's row of the table. A need with no row of its own has that of everyone.

    >>> default_for("needs.no_load.success_rate").title
    'Suppressed with support (no load)'
    """
    if setting in DEFAULTS:
        return DEFAULTS[setting]
    _, need, rate = setting.split(".")
    return DEFAULTS[rate]._replace(title=f"{DEFAULTS[rate].title} ({need.replace('_', ' ')})")


def title_of_range(setting: str) -> str:
    return _MULTIPLES.get(setting) or default_for(setting).title


def end_in_words(setting: str, value: float) -> str:
    return f"\u00d7{value:.2g}" if setting in _MULTIPLES else default_for(setting).shown(value)


def fitting_rate(act: Act) -> float | None:
    """The yearly rate for a kind of contact that carries more risk than heterosexual couples do.

    >>> fitting_rate("anal"), fitting_rate("needle"), fitting_rate("vaginal")
    (0.45, 0.38, None)
    """
    risks = Risks()
    if act == "needle":
        per_act = risks.needle
    elif act.endswith("anal"):
        per_act = fmean([risks.receptive_anal, risks.insertive_anal])
    else:
        return None
    return round(ACTS_A_YEAR * per_act / 10_000, 2)
