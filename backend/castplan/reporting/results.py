"""Put a stored record into words."""

from castplan.planning.schemas.result import Figures, Plan, Record, Result, RulePrice
from castplan.planning.schemas.statements import worded


def result_of(record: Record, least: int = 0) -> Result:
    """Its sentences hide any count under `least`. `disclosure` hides the rest."""
    as_used = record.settings.with_value("no_load_unsuppressed", record.no_load_unsuppressed)
    return Result(
        **{name: getattr(record, name) for name in Figures.model_fields} | {"settings": as_used},
        plans=[
            Plan(**dict(plan) | {"breaks": [worded(rule, least) for rule in plan.breaks]})
            for plan in record.plans
        ],
        rule_prices=[
            RulePrice(rule=worded(price.rule, least), averted_lost=price.averted_lost)
            for price in record.rule_prices
        ],
        notes=[worded(note, least) for note in record.notes],
        assumptions=[worded(assumption, least) for assumption in record.assumptions],
    )
