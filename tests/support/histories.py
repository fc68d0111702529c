"""Invented people with several ids and dated histories, and what is true of each at the end."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

STAGES = ["not_started", "started", "on_treatment", "interrupted", "left", "died"]


@dataclass
class History:
    ids: list[str]  # the treatment number first, if they have one
    facts: list[tuple[date, str, str]]  # in order of date: each a column and its cell

    def cells(self, column):
        return [(day, cell) for day, name, cell in self.facts if name == column]

    @property
    def truth(self):
        """Their status and their need, by the manual's rules and one fact at a time."""
        tests, loads, stages = map(self.cells, ("status", "viral_load", "care"))
        if any(stage == "died" for _, stage in stages):
            return "died", None
        if stages and stages[-1][1] == "left":
            return "left", None
        if not any(result == "positive" for _, result in tests):
            return "negative" if tests else "unknown", None
        since, stage = next((one for one in reversed(stages) if one[1] != "left"), (None, None))
        is_low = [(day, int(load) <= 1000) for day, load in loads]
        if stage == "interrupted" and not any(low and day > since for day, low in is_low):
            return "unsuppressed", "interrupted"
        if is_low and is_low[-1][1]:
            return "suppressed", None
        if stage == "not_started":
            return "unsuppressed", "not_started"
        return "unsuppressed", "high_load" if loads else "no_load"


def histories(draw: random.Random, people=14):
    made = []
    for number in range(people):
        days = sorted(date(2025, 1, 1) + timedelta(day) for day in draw.sample(range(600), 8))
        facts = [(days[0], "status", "negative")] if draw.random() < 0.5 else []
        ids = [f"ZQC-{number}{letter}7" for letter in "abc"[: draw.randint(1, 2)]]
        if number == 0 or draw.random() < 0.75:
            ids.insert(0, f"ZQT/{draw.randint(10, 99)}/{number:03}")
            facts.append((days[1], "status", "positive"))
            for day in days[2 : draw.randint(2, 8)]:
                stage = draw.choices(STAGES, [2, 1, 2, 5, 1, 0.3])[0]
                load = draw.choice(["30", "400", "5000", "80000"])
                facts.append((day, *draw.choice([("care", stage), ("viral_load", load)])))
        made.append(History(ids if ids[0].startswith("ZQT") else ids[:1], facts))
    return made


def rows_of(people, pairs, any_id):
    """(kind, row) for every link, fact and contact. `any_id` picks which of some ids a row uses."""
    rows = [("ids", {"id": one.ids[-1]}) for one in people]
    for one in people:
        rows += [("ids", {"id": own, "ART no": one.ids[0]}) for own in one.ids[1:]]
        rows += [
            (column, {"id": any_id(one.ids), column: cell, "date": str(day)})
            for day, column, cell in one.facts
        ]
    for one, other in pairs:
        rows.append(("contacts", {"source": any_id(one.ids), "target": any_id(other.ids)}))
    return rows


def files_of(rows):
    """A CSV file for each kind of row."""
    files = {}
    for kind in sorted({kind for kind, _ in rows}):
        own = [row for of, row in rows if of == kind]
        headers = list(dict.fromkeys(header for row in own for header in row))
        lines = [headers, *([row.get(header, "") for header in headers] for row in own)]
        files[f"{kind}.csv"] = "\n".join(map(",".join, lines))
    return files
