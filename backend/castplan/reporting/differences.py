"""Settings in words, so that two scenarios can be told apart at a glance."""

from castplan.network.kinds import act_of
from castplan.network.needs import Need
from castplan.planning.schemas.defaults import (
    BASES,
    DEFAULTS,
    NO_LOAD,
    NO_LOAD_TITLE,
    SUPPORT_RATES,
    WHO_HAS,
    fitting_rate,
)
from castplan.planning.schemas.methods import METHODS, title_of
from castplan.planning.schemas.settings import NeedSettings, Settings, Transmission
from castplan.text.wording import money, people

_RATE = DEFAULTS["transmission.rate"]
_PLAIN_FIGURES = [
    f"transmission.{name}"
    for name in ("years", "viral_load_factor", "onward_factor", "unknown_positive", "outside_rate")
]


def in_words(settings: Settings, least: int = 0) -> dict[str, str]:
    """Each setting that can change a result. It names no person, and no count under `least`."""
    s, t = settings, settings.transmission
    floors = [f"{100 * f.min_share:g}% {f.attribute} {f.value}" for f in s.equity]
    caps = [f"{c.max_people:,} for {c.attribute} {c.value or '(each)'}" for c in s.caps]
    weights = [f"{kind} \u00d7 {weight:g}" for kind, weight in sorted(t.kind_weights.items())]
    rates = [f"{kind} {_RATE.shown(rate)}" for kind, rate in sorted(t.kind_rates.items())]
    rate, protection, prep_cost = s.success_rate, s.prep.protection, s.prep.cost_per_person
    no_load = s.no_load_unsuppressed
    simulations = f"{s.samples:,}" if s.samples else "automatic"
    return {
        "Budget": people(s.budget) if isinstance(s.budget, int) else s.budget or "no head count",
        "Money": "no limit" if s.money_budget is None else money(s.money_budget, s.currency),
        "Cost per person": "not set"
        if s.cost_per_person is None
        else money(s.cost_per_person, s.currency),
        "Support works for": "set by person" if isinstance(rate, dict) else f"{100 * rate:g}%",
        "Suppressed without support": f"{100 * s.suppressed_anyway:g}%",
        **{f"For {WHO_HAS[Need(need)]}": _of_a_need(own, s.currency) for need, own in s.needs},
        NO_LOAD_TITLE: "as in the network's loads" if no_load is None else f"{100 * no_load:g}%",
        "Basis": BASES[s.basis],
        "Probabilities": _probabilities(t),
        "Weights by kind": ", ".join(weights) or "none",
        "Rates by kind": ", ".join(rates) or "none",
        **{DEFAULTS[name].title: DEFAULTS[name].shown(s.value_of(name)) for name in _PLAIN_FIGURES},
        "PrEP places": "none of its own" if s.prep.places is None else people(s.prep.places),
        "Cost of PrEP": "none given" if prep_cost is None else money(prep_cost, s.currency),
        "PrEP protects": "as the network says" if protection is None else f"{100 * protection:g}%",
        "Unknown status": "counted as negative" if t.unknown == "negative" else "left out",
        "Missing contacts": f"predicted from {s.completion_threshold:g}"
        if s.complete_forest
        else "not predicted",
        "Must include": people(len(s.include), least=least) if s.include else "nobody",
        "Must exclude": people(len(s.exclude), least=least) if s.exclude else "nobody",
        "People with no viral load": "left out" if s.require_viral_load else "may be chosen",
        "The roster": "honoured" if s.use_roster else "set aside",
        "Equity floors": ", ".join(floors) or "none",
        "Caps": ", ".join(caps) or "none",
        "Methods": "all" if len(s.methods) == len(METHODS) else ", ".join(map(title_of, s.methods)),
        "Simulations": f"epsilon {s.epsilon:g}, delta {s.delta:g}" if s.epsilon else simulations,
        "Seed": str(s.seed),
    }


def same_assumptions(one: Settings, other: Settings) -> bool:
    """Whether any plan would have the same true effect under both, on the same network."""

    def footing(s: Settings) -> tuple[object, ...]:
        seed_matters = s.complete_forest or s.transmission.model in ("uniform", "normal")
        threshold = s.completion_threshold if s.complete_forest else None
        # The basis gives the rate of anyone whom rates by person leave out.
        success = (s.success_rate, s.basis) if isinstance(s.success_rate, dict) else s.success_rate
        by_need = [s.needs.given(rate) for rate in SUPPORT_RATES]
        support = success, s.suppressed_anyway, by_need, s.no_load_unsuppressed
        return s.transmission, support, threshold, s.seed if seed_matters else None

    # A result of format 1 kept no protection, and had the network's own.
    protections = {s.prep.protection for s in (one, other)} - {None}
    return footing(one) == footing(other) and len(protections) <= 1


def differ_only_in_head_count(one: Settings, other: Settings) -> bool:
    aside = {"name", "budget", "currency", "own_plans"}
    return one.model_dump(exclude=aside) == other.model_dump(exclude=aside)


def basis_in_words(settings: Settings) -> str:
    """The basis of the assumptions, and whether any of them was changed.

    >>> basis_in_words(Settings(budget=1, basis="evidence", success_rate=0.6))
    'Published evidence, with changes'
    """
    unchanged = Settings(budget=0, basis=settings.basis)
    if unchanged.no_load_unsuppressed is None:  # A result holds the share that was measured.
        unchanged = unchanged.with_value(NO_LOAD, settings.no_load_unsuppressed)
    kind_rates = settings.transmission.kind_rates
    if all(rate == fitting_rate(act_of(kind)) for kind, rate in kind_rates.items()):
        unchanged = unchanged.with_value("transmission.kind_rates", kind_rates)  # as suggested
    is_unchanged = same_assumptions(settings, unchanged)
    return BASES[settings.basis] + ("" if is_unchanged else ", with changes")


def _of_a_need(own: NeedSettings, currency: str | None) -> str:
    rates = {"with support": own.success_rate, "without support": own.suppressed_anyway}
    parts = [f"{100 * rate:g}% {how}" for how, rate in rates.items() if rate is not None]
    if own.cost_per_person is not None:
        parts.append(f"cost {money(own.cost_per_person, currency)}")
    return ", ".join(parts) or "as for everyone"


def _probabilities(t: Transmission) -> str:
    text = {
        "file": f"from the file, or else {t.value:g}",
        "rates": f"from the file, or else {_RATE.shown(t.rate)}",
        "constant": f"all {t.value:g}",
        "uniform": f"uniform from {t.low:g} to {t.high:g}",
        "normal": f"normal, mean {t.value:g}, sd {t.sd:g}",
    }[t.model]
    return text if t.scale == 1 else f"{text}, \u00d7 {t.scale:g}"
