"""Between the scenario form's boxes and a scenario's settings."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import FormData

from castplan.errors import InputError
from castplan.network.kinds import act_of, is_family_tie
from castplan.network.needs import Need
from castplan.planning.schemas.defaults import BASES, DEFAULTS, NO_LOAD, SUPPORT_RATES, fitting_rate
from castplan.planning.schemas.settings import Settings
from castplan.web.bounds import refuse_early

_PLAIN = ["name", "budget", "samples", "projection_samples", "epsilon", "delta", "seed"]
_PLAIN += ["money_budget", "cost_per_person", "completion_threshold", "basis", "currency"]
_TICKED = ["complete_forest", "require_viral_load"]
_OF_TRANSMISSION = ["model", "scale", "value", "low", "high", "sd", "unknown"]
# The box for each assumption in the table of defaults. Shares and rates are typed per 100.
ASSUMPTIONS = {
    "success_percent": "success_rate",
    "anyway_percent": "suppressed_anyway",
    "rate": "transmission.rate",
    "years": "transmission.years",
    "viral_load_factor": "transmission.viral_load_factor",
    "onward_factor": "transmission.onward_factor",
    "unknown_percent": "transmission.unknown_positive",
    "outside_rate": "transmission.outside_rate",
    "prep_percent": "prep.protection",
}
_PAIR_IN_VIEW = ("success_percent", "anyway_percent")
# An empty box of a need leaves its value to the pair in view, or to the evidence.
NEED_BOXES = {
    f"{need}_{name}": (need, name) for need in Need for name in (*SUPPORT_RATES, "cost_per_person")
}
_OF_PREP = {"prep_places": "places", "prep_cost": "cost_per_person"}
_HIDDEN_BY_LIMIT = {"people": "money_budget", "money": "budget"}
_REPEATED = {
    "equity": ("floor_group", "floor_share"),
    "caps": ("cap_group", "cap_people"),
    "own_plans": ("own_name", "own_people"),
    "kind_weights": ("kind", "kind_weight"),
    "kind_rates": ("rate_kind", "kind_rate"),
}


@dataclass
class ScenarioForm:
    """The text in each box, so that a form that is refused comes back as it was typed."""

    boxes: dict[str, str]
    methods: list[str]
    rows: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    @classmethod
    def showing(cls, settings: Settings) -> "ScenarioForm":
        boxes = {name: _text(getattr(settings, name)) for name in _PLAIN}
        boxes |= {name: _text(getattr(settings.transmission, name)) for name in _OF_TRANSMISSION}
        boxes |= {name: _lines(getattr(settings, name)) for name in ("include", "exclude")}
        boxes |= {name: "on" if getattr(settings, name) else "" for name in _TICKED}
        boxes |= {box: _text(getattr(settings.prep, name)) for box, name in _OF_PREP.items()}
        boxes["without_roster"] = "" if settings.use_roster else "on"
        boxes["limit"] = _limit_of(settings)
        rate = settings.success_rate
        boxes["success_by_person"] = json.dumps(rate) if isinstance(rate, dict) else ""
        boxes |= {box: _assumption_text(settings, name) for box, name in ASSUMPTIONS.items()}
        boxes |= {box: _need_text(settings, *setting) for box, setting in NEED_BOXES.items()}
        boxes["no_load_percent"] = _percent_text(settings.no_load_unsuppressed)
        kind_rates = settings.transmission.kind_rates
        rows = {
            "equity": [
                (group(f.attribute, f.value), _text(100 * f.min_share)) for f in settings.equity
            ],
            "caps": [
                (group(cap.attribute, cap.value), _text(cap.max_people)) for cap in settings.caps
            ],
            "own_plans": [(name, _lines(ids)) for name, ids in settings.own_plans.items()],
            "kind_weights": [(k, _text(w)) for k, w in settings.transmission.kind_weights.items()],
            "kind_rates": [(kind.lower(), _text(100.0 * r)) for kind, r in kind_rates.items()],
        }
        return cls(boxes, list(settings.methods), rows)

    @classmethod
    def submitted(cls, form: FormData) -> "ScenarioForm":
        def texts(name: str) -> list[str]:
            return [value for value in form.getlist(name) if isinstance(value, str)]

        names = cls.showing(Settings(budget=0)).boxes
        rows = {
            setting: [
                row
                for row in zip(texts(one), texts(other), strict=False)
                if _is_filled(setting, row)
            ]
            for setting, (one, other) in _REPEATED.items()
        }
        return cls({name: "".join(texts(name)[:1]) for name in names}, texts("methods"), rows)

    def add_own_plan(self, name: str, ids: list[str]) -> None:
        self.rows["own_plans"].append((name, _lines(ids)))

    def take_rates_of(self, settings: Settings) -> None:
        """Fill the pair in view, as if it had been typed."""
        other = self.showing(settings).boxes
        self.boxes |= {box: other[box] for box in (*_PAIR_IN_VIEW, "success_by_person")}

    def suggest_rates(self, kinds: list[str]) -> None:
        """Give each kind that is anal or injecting its fitting rate."""
        rates = {kind: fitting_rate(act_of(kind)) for kind in kinds}
        self.rows["kind_rates"] = [(kind, _text(100 * r)) for kind, r in rates.items() if r]

    def settings(self) -> Settings:
        given = {name: text.strip() for name, text in self.boxes.items() if text.strip()}
        # A box that the chosen kind of budget hides must not limit the plan unseen.
        given.pop(_HIDDEN_BY_LIMIT.get(given.get("limit", ""), ""), None)
        if given.get("limit") in ("money", "both") and "money_budget" not in given:
            raise InputError("money_budget: say how much may be spent.", "money_budget")
        if "prep_cost" in given and not {"prep_places", "money_budget"} & set(given):
            raise InputError(
                "PrEP has a cost, but no places and no sum of money. Give one of them.",
                "prep.places",
            )
        fields: dict[str, Any] = {
            **{name: given[name] for name in _PLAIN if name in given},
            **{name: _ids(self.boxes[name]) for name in ("include", "exclude")},
            **{name: name in given for name in _TICKED},
            "use_roster": "without_roster" not in given,
            "methods": self.methods,
            "transmission": self._transmission(given),
            "prep": {name: given[box] for box, name in _OF_PREP.items() if box in given},
            "equity": [
                _json(g) | {"min_share": _share(s, "equity")} for g, s in self.rows["equity"]
            ],
            "caps": [
                _json(g) | {"max_people": _most_people(most)} for g, most in self.rows["caps"]
            ],
            "own_plans": _own_plans(self.rows["own_plans"]),
            "needs": _needs(given),
        }
        if "no_load_percent" in given:
            fields[NO_LOAD] = _share(given["no_load_percent"], NO_LOAD)
        if "success_by_person" in given:
            fields["success_rate"] = _json(given["success_by_person"])
        for box, setting in ASSUMPTIONS.items():
            if box in given:
                part, _, name = setting.rpartition(".")
                (fields[part] if part else fields)[name] = _assumption(given[box], setting)
        for rate in SUPPORT_RATES:
            # The form fills these in, so one that is left as it was filled was not given.
            if given.get("basis") == "evidence" and fields.get(rate) == DEFAULTS[rate].evidence:
                del fields[rate]
        refuse_early(Settings, fields)
        return Settings.from_fields(fields)

    def _transmission(self, given: dict[str, str]) -> dict[str, Any]:
        fields: dict[str, Any] = {name: given[name] for name in _OF_TRANSMISSION if name in given}
        fields["kind_weights"] = {
            kind: weight
            for kind, weight in self.rows["kind_weights"]
            if weight.strip() != ("0" if is_family_tie(kind) else "1")
        }
        if given.get("model") == "rates":
            fields["kind_rates"] = {
                kind: _rate(text, "transmission.kind_rates")
                for kind, text in self.rows["kind_rates"]
            }
        return fields


def boxes_by_basis() -> dict[str, dict[str, str]]:
    """What choosing a basis puts into each box that depends on it."""
    forms = {basis: ScenarioForm.showing(Settings(budget=0, basis=basis)) for basis in BASES}
    return {
        basis: {box: form.boxes[box] for box in ("model", "no_load_percent", *ASSUMPTIONS)}
        for basis, form in forms.items()
    }


def group(attribute: str, value: str | None) -> str:
    """The value of an option that stands for the people with a value of an attribute."""
    return json.dumps({"attribute": attribute, "value": value})


def _limit_of(settings: Settings) -> str:
    if settings.money_budget is None:
        return "people"
    return "money" if settings.budget is None else "both"


def _is_filled(setting: str, row: tuple[str, str]) -> bool:
    """A kind is always sent, with or without a figure. Half of any other row is a mistake."""
    return any(text.strip() for text in (row[1:] if setting.startswith("kind_") else row))


def _most_people(text: str) -> str:
    if not text.strip():
        raise InputError("caps: give each cap its number of people.", "caps")
    return text


def _own_plans(rows: list[tuple[str, str]]) -> dict[str, list[str]]:
    plans = {name.strip() or "Current list": _ids(text) for name, text in rows}
    if not all(plans.values()):
        raise InputError("own_plans: give each list its ids.", "own_plans")
    if len(plans) < len(rows):
        raise InputError("own_plans: give each list a name of its own.", "own_plans")
    return plans


def _text(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _assumption_text(settings: Settings, setting: str) -> str:
    value = settings.value_of(setting)
    if value is None or isinstance(value, dict):
        return ""
    return _text(value * (100.0 if DEFAULTS[setting].unit in ("share", "rate") else 1.0))


def _percent_text(share: float | None) -> str:
    return "" if share is None else _text(100.0 * share)


def _need_text(settings: Settings, need: Need, name: str) -> str:
    """The text that gives a need this value again, which is none if it would be filled in."""
    setting = f"needs.{need}.{name}"
    own = settings.value_of(setting)
    if name not in SUPPORT_RATES:
        return _text(own)
    everyones, usual = settings.value_of(name), DEFAULTS[name].evidence
    is_left_out = isinstance(everyones, dict) or everyones == usual
    if settings.basis == "evidence" and setting in DEFAULTS and is_left_out:
        if own == DEFAULTS[setting].evidence:
            return ""
        return _percent_text(usual if own is None else own)
    return _percent_text(own)


def _needs(given: dict[str, str]) -> dict[str, dict[str, float | str]]:
    needs: dict[str, dict[str, float | str]] = {need: {} for need in Need}
    for box, (need, name) in NEED_BOXES.items():
        if text := given.get(box):
            needs[need][name] = (
                _share(text, f"needs.{need}.{name}") if name in SUPPORT_RATES else text
            )
    return needs


def _assumption(text: str, setting: str) -> float | str:
    match DEFAULTS[setting].unit:
        case "share":
            return _share(text, setting)
        case "rate":
            return _rate(text, setting)
    return text


def _rate(per_100: str, setting: str) -> float:
    try:
        return round(float(per_100) / 100, 12)
    except ValueError:
        raise InputError(
            f"{setting}: give a number of infections per 100 years.", setting
        ) from None


def _lines(ids: list[str]) -> str:
    return "".join(f"{person}\n" for person in ids)


def _ids(text: str) -> list[str]:
    """One id to a line; or, all on one line, with commas between them."""
    parts = text.split("\n") if "\n" in text else re.split("[,;\t]", text)
    return [person for part in parts if (person := part.strip())]


def _share(percent: str, setting: str) -> float:
    try:
        if 0 <= (share := round(float(percent.strip(" %")) / 100, 10)) <= 1:
            return share
    except ValueError:
        pass
    raise InputError(f"{setting}: give a percentage from 0 to 100.", setting)


def _json(text: str) -> dict[str, Any]:
    try:
        if isinstance(value := json.loads(text), dict):
            return value
    except ValueError:
        pass
    raise InputError("Choose a group for each floor and each cap.", "equity")
