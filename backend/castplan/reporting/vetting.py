"""Vet the text in a result's facts, which may name a small group, a rare kind or someone's list."""

import re
from dataclasses import dataclass

from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.statements import Assumption, RuleSays, from_format_1
from castplan.reporting.audience import Audience
from castplan.text.facts import Count, Fact
from castplan.text.wording import quoted

_RULE_IN_FORMAT_1 = re.compile(r"at (?:least|most) .+? for (.*)", re.DOTALL)
_OF_FIXED_FORM = {"budget", "currency"}


@dataclass(frozen=True)
class Vetting:
    audience: Audience
    settings: Settings  # as a planner sees them

    @property
    def plan_names(self) -> dict[str, str]:
        """A list is often named after its file, or after whoever is on it."""
        return {name: f"Own list {n}" for n, name in enumerate(self.settings.own_plans, start=1)}

    def rule(self, fact: Fact) -> Fact:
        return self._vetted(fact) or from_format_1("a rule that only a planner may see")

    def statements(self, facts: list[Fact]) -> list[Fact]:
        vetted = [self._vetted(fact) for fact in facts]
        shown = [fact for fact in vetted if fact]
        if len(shown) < len(vetted):
            shown.append(from_format_1("A planner can see more here, about a small group."))
        return shown

    def _vetted(self, fact: Fact) -> Fact | None:
        """None if it holds any text that is not known to be safe."""
        values = dict(fact.values)
        texts = {name: text for name, text in values.items() if isinstance(text, str | list)}
        if "sentence" in texts:
            return self._vetted_sentence(str(texts["sentence"]))
        if fact.kind == Assumption.NO_LOAD_AS_MEASURED.name and self._has_a_small_count(fact):
            return Assumption.NO_LOAD_AS_MEASURED_IN_FEW.fact()
        if "name" in texts:
            values["name"] = self.plan_names.get(str(texts.pop("name")), "Own list")
        if "attribute" in texts:
            attribute, value = str(texts.pop("attribute")), texts.pop("value", None)
            if not self.audience.may_name(attribute, None if value is None else str(value)):
                return None
        kinds = [str(texts.pop("kind"))] if "kind" in texts else texts.pop("kinds", [])
        is_safe = all(map(self.audience.may_name_kind, kinds)) and set(texts) <= _OF_FIXED_FORM
        if not is_safe or self._leaves_a_few(fact):
            return None
        return fact.model_copy(update={"values": values})

    def _has_a_small_count(self, fact: Fact) -> bool:
        counts = (value.count for value in fact.values.values() if isinstance(value, Count))
        return any(0 < count < self.audience.least for count in counts)

    def _leaves_a_few(self, fact: Fact) -> bool:
        """The unsuppressed are counted in every result, so those with a load follow from this."""
        count = fact.values.get("people")
        if fact.kind != RuleSays.NEEDS_A_LOAD.name or not isinstance(count, Count):
            return False
        return 0 < self.audience.summary.unsuppressed - count.count < self.audience.least

    def _vetted_sentence(self, sentence: str) -> Fact | None:
        """Format 1 put a user's text at the end of a rule, and otherwise in quotation marks."""
        if rule := _RULE_IN_FORMAT_1.fullmatch(sentence):
            return from_format_1(sentence) if rule[1] in self._groups_in_format_1() else None
        for name, alias in self.plan_names.items():
            sentence = sentence.replace(f"of {quoted(name)}", f"of {quoted(alias)}")
        kinds = filter(self.audience.may_name_kind, self.settings.transmission.kind_weights)
        rest = sentence
        for safe in (*self.plan_names.values(), *kinds):
            rest = rest.replace(quoted(safe), "")
        return None if '"' in rest else from_format_1(sentence)

    def _groups_in_format_1(self) -> set[str]:
        rules = [(floor.attribute, floor.value) for floor in self.settings.equity]
        return {
            f"each {attribute}" if value is None else f"{attribute} {quoted(value)}"
            for attribute, value in [*rules, *((c.attribute, c.value) for c in self.settings.caps)]
            if self.audience.may_name(attribute, value)
        }
