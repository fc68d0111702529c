"""Take an erased person out of settings and results.

Every field is searched, so one that is added later is covered: text that is the id is taken for
the person, and other text loses its mentions of them.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from castplan.network.forgetting import Traces
from castplan.network.mentions import ERASED, Mentions, is_distinctive
from castplan.network.subgroups import NOT_RECORDED, spelling_aside
from castplan.planning.schemas.methods import METHODS
from castplan.planning.schemas.result import Breakdown, Record
from castplan.planning.schemas.settings import Cap, Floor, Settings
from castplan.planning.schemas.statements import Note, worded
from castplan.reporting.pooling import pooled
from castplan.text.cells import squeezed
from castplan.text.facts import Fact
from castplan.text.wording import quoted

LONGEST_NAME = 200

# castplan's own words, which an id may happen to equal.
_OURS = {"budget", "currency", "held_out", "ignores", "recommended", "setting", "version"}
# A user's words for something that is not a person: a value "2" is not the person "2".
_LABELS = {"attribute", "kind", "kinds", "method", "name", "sentence", "trained_on", "value"}
_KEYED_BY_LABEL = {"kind_rates", "kind_weights", "own_plans"}


@dataclass(frozen=True)
class Redaction:
    ids: frozenset[str]  # each spelling that stood for the person
    mentions: Mentions
    traces: Traces = field(default_factory=Traces)
    was_in_the_network: bool = False
    are_ids_loose: bool = False  # so that settings may name them in any spelling
    _plan_names: dict[str, str] = field(default_factory=dict)

    def typed(self, text: str) -> str:
        """A name or a note. Here an id of a letter or two counts too, if it is spelled exactly."""
        for person in self.ids:
            if not (is_distinctive(person) or person.isdecimal()):
                text = re.sub(rf"(?<!\w){re.escape(person)}(?!\w)", ERASED, text)
        return self.mentions.removed_from(text)

    def name(self, name: str) -> str:
        return self.typed(name)[:LONGEST_NAME]

    def message(self, text: str) -> str:
        """An error or a sentence, which puts what it takes from the network in quotation marks."""
        gone = [*self.ids, *self.traces.kinds, *(value for _, value in self.traces.values)]
        for trace in gone if '"' in text else ():
            text = re.sub(re.escape(quoted(trace)), quoted(ERASED), text, flags=re.IGNORECASE)
        return self.mentions.removed_from(text)

    def settings(self, settings: Settings) -> Settings:
        """Without any rule about a group that went with the person, so that it can run again."""
        transmission = settings.transmission
        by_kind = {
            name: {kind: figure for kind, figure in part.items() if not self._kind_is_gone(kind)}
            for name, part in transmission
            if name in _KEYED_BY_LABEL
        }
        kept = {
            "equity": [rule for rule in settings.equity if not self._names_a_trace(rule)],
            "caps": [rule for rule in settings.caps if not self._names_a_trace(rule)],
            "transmission": transmission.model_copy(update=by_kind),
        }
        return self._walk(with_names(settings.model_copy(update=kept), self.name))

    def record(self, record: Record) -> Record:
        parts = {
            "breakdowns": [
                self._breakdown(breakdown)
                for breakdown in record.breakdowns
                if breakdown.attribute not in self.traces.attributes
            ],
            "priorities": [
                one.model_copy(update={"loss_with_stand_in": None})
                if one.stand_in in self.ids
                else one
                for one in record.priorities
            ],
            "settings": self.settings(record.settings),
        }
        renaming = replace(self, _plan_names=new_names(record.settings.own_plans, self.name))
        cleared: Record = renaming._walk(record.model_copy(update=parts))
        note = Note.SOMEONE_ERASED.fact()
        if self.was_in_the_network and worded(note) not in map(worded, cleared.notes):
            cleared.notes.append(note)
        return cleared

    def _breakdown(self, breakdown: Breakdown) -> Breakdown:
        gone = {
            group.value
            for group in breakdown.groups
            if self._is_a_trace(breakdown.attribute, group.value)
        }
        return pooled(breakdown, gone, NOT_RECORDED) if gone else breakdown

    def _names_a_trace(self, rule: Floor | Cap) -> bool:
        return self._is_a_trace(rule.attribute, rule.value or "")

    def _is_a_trace(self, attribute: str, value: str) -> bool:
        column = squeezed(attribute)
        return column in map(squeezed, self.traces.attributes) or any(
            (squeezed(name), spelling_aside(gone)) == (column, spelling_aside(value))
            for name, gone in self.traces.values
        )

    def _kind_is_gone(self, kind: str) -> bool:
        """One that only mentioned them is still there, under another name."""
        return kind.lower() in self.traces.kinds and not self.mentions.found_in(kind)

    def _walk(self, part: Any, name: str = "") -> Any:
        match part:
            case Fact():
                return part.model_copy(update={"values": self._values_of(part)})
            case BaseModel():
                return part.model_copy(update=self._fields_of(part))
            case list() | tuple():
                kept = (one for one in part if name in _LABELS or not self._is_them(one))
                return type(part)(self._walk(one, name) for one in kept)
            case dict():
                return {
                    self._walk(key, "name"): self._walk(one)
                    for key, one in part.items()
                    if name in _KEYED_BY_LABEL or not self._is_them(key)
                }
            case str() if name not in _OURS and not (name == "method" and part in METHODS):
                return self._text(part, name)
        return part

    def _fields_of(self, model: BaseModel) -> dict[str, Any]:
        fields = {}
        for name, about in type(model).model_fields.items():
            part = getattr(model, name)
            if isinstance(part, int | float | None) or _is_a_choice(about.annotation):
                continue
            is_optional = type(None) in get_args(about.annotation)
            goes = is_optional and name not in _OURS | _LABELS and self._is_them(part)
            fields[name] = None if goes else self._walk(part, name)
        return fields

    def _values_of(self, fact: Fact) -> dict[str, Any]:
        values: dict[str, Any] = dict(fact.values)
        if "value" in values and self._is_a_trace(
            values.get("attribute", ""), str(values["value"])
        ):
            values["value"] = ERASED
        if self._kind_is_gone(values.get("kind", "")):
            values["kind"] = ERASED
        if "kinds" in values:
            values["kinds"] = [ERASED if self._kind_is_gone(k) else k for k in values["kinds"]]
        return {name: self._walk(value, name) for name, value in values.items()}

    def _text(self, text: str, name: str) -> str:
        if name in ("method", "name") and text in self._plan_names:
            return self._plan_names[text]
        if name == "sentence":
            return self.message(text)
        if name not in _LABELS and text in self.ids:
            return ERASED
        return self.mentions.removed_from(text)

    def _is_them(self, part: Any) -> bool:
        person = getattr(part, "person", part)
        if not isinstance(person, str):
            return False
        return person in self.ids or (self.are_ids_loose and self.mentions.is_one_of_them(person))


def with_names(settings: Settings, cleared: Callable[[str], str]) -> Settings:
    """With its own name and those of its own plans cleared."""
    names = new_names(settings.own_plans, cleared)
    own_plans = {names[name]: ids for name, ids in settings.own_plans.items()}
    name = cleared(settings.name)[:LONGEST_NAME]
    return settings.model_copy(update={"name": name, "own_plans": own_plans})


def new_names(names: Iterable[str], cleared: Callable[[str], str]) -> dict[str, str]:
    """Names that differed still do.

    >>> new_names(["A", "a", "b"], str.lower)
    {'A': 'a (2)', 'a': 'a', 'b': 'b'}
    """
    renamed = {name: name for name in names}
    for name in renamed:
        if cleared(name) != name:
            stem = cleared(name)[: LONGEST_NAME - len(" (999)")]
            choices = [stem, *(f"{stem} ({n})" for n in range(2, len(renamed) + 2))]
            renamed[name] = next(one for one in choices if one not in renamed.values())
    return renamed


def _is_a_choice(annotation: Any) -> bool:
    return get_origin(annotation) is Literal or any(map(_is_a_choice, get_args(annotation)))
