"""Between the scenario form's boxes and a scenario's settings."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import FormData

from castplan.errors import InputError
from castplan.network.kinds import is_family_tie
from castplan.planning.schemas.settings import Settings, Transmission

_PLAIN = ["name", "budget", "samples", "projection_samples", "epsilon", "delta", "seed"]
_PLAIN += ["money_budget", "cost_per_person", "completion_threshold"]
_TICKED = ["complete_forest", "require_viral_load"]
_OF_TRANSMISSION = [name for name in Transmission.model_fields if name != "kind_weights"]
_REPEATED = {
    "equity": ("floor_group", "floor_share"),
    "caps": ("cap_group", "cap_people"),
    "own_plans": ("own_name", "own_people"),
    "kind_weights": ("kind", "kind_weight"),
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
        rate = settings.success_rate
        boxes["success_by_person"] = json.dumps(rate) if isinstance(rate, dict) else ""
        boxes["success_percent"] = "" if isinstance(rate, dict) else _text(100 * rate)
        rows = {
            "equity": [
                (group(f.attribute, f.value), _text(100 * f.min_share)) for f in settings.equity
            ],
            "caps": [
                (group(cap.attribute, cap.value), _text(cap.max_people)) for cap in settings.caps
            ],
            "own_plans": [(name, _lines(ids)) for name, ids in settings.own_plans.items()],
            "kind_weights": [(k, _text(w)) for k, w in settings.transmission.kind_weights.items()],
        }
        return cls(boxes, list(settings.methods), rows)

    @classmethod
    def submitted(cls, form: FormData) -> "ScenarioForm":
        def texts(name: str) -> list[str]:
            return [value for value in form.getlist(name) if isinstance(value, str)]

        names = cls.showing(Settings(budget=0)).boxes
        rows = {
            setting: [row for row in zip(texts(one), texts(other), strict=False) if row[1].strip()]
            for setting, (one, other) in _REPEATED.items()
        }
        return cls({name: "".join(texts(name)[:1]) for name in names}, texts("methods"), rows)

    def add_own_plan(self, name: str, ids: list[str]) -> None:
        self.rows["own_plans"].append((name, _lines(ids)))

    def settings(self) -> Settings:
        given = {name: text.strip() for name, text in self.boxes.items() if text.strip()}
        transmission: dict[str, Any] = {
            name: given[name] for name in _OF_TRANSMISSION if name in given
        }
        transmission["kind_weights"] = {
            k: w
            for k, w in self.rows["kind_weights"]
            if w.strip() != ("0" if is_family_tie(k) else "1")
        }
        fields: dict[str, Any] = {name: given[name] for name in _PLAIN if name in given}
        if "success_percent" in given:
            fields["success_rate"] = _share(given["success_percent"], "success_rate")
        elif "success_by_person" in given:
            fields["success_rate"] = _json(given["success_by_person"])
        return Settings.from_fields(
            fields
            | {name: _ids(self.boxes[name]) for name in ("include", "exclude")}
            | {name: name in given for name in _TICKED}
            | {
                "methods": self.methods,
                "transmission": transmission,
                "equity": [
                    _json(g) | {"min_share": _share(s, "equity")} for g, s in self.rows["equity"]
                ],
                "caps": [_json(g) | {"max_people": most} for g, most in self.rows["caps"]],
                "own_plans": _own_plans(self.rows["own_plans"]),
            }
        )


def group(attribute: str, value: str | None) -> str:
    """The value of an option that stands for the people with a value of an attribute."""
    return json.dumps({"attribute": attribute, "value": value})


def _own_plans(rows: list[tuple[str, str]]) -> dict[str, list[str]]:
    plans = {name.strip() or "Current list": _ids(text) for name, text in rows}
    if len(plans) < len(rows):
        raise InputError("own_plans: give each list a name of its own.", "own_plans")
    return plans


def _text(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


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
