"""Mappings saved by name, for the next export from the same system."""

import json

from sqlalchemy import delete

from castplan.errors import InputError, NotFoundError
from castplan.intake.drafting.profiles import MappingProfile, profiles_in
from castplan.intake.mapping import Mapping
from castplan.network.forgetting import options_without
from castplan.network.mentions import Mentions
from castplan.reporting.redaction import new_names
from castplan.services.accounts.credentials import digest_of
from castplan.services.context import Context, checked_name
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.networks import SavedMapping
from castplan.text.wording import quoted


def saved(context: Context) -> dict[str, Mapping]:
    context.actor.require(AccessRole.PLANNER)
    rows = context.session.scalars(context.all(SavedMapping).order_by(SavedMapping.name))
    return {row.name: Mapping.from_json(row.body) for row in rows}


def profiles(context: Context) -> list[MappingProfile]:
    """Those of the workspace's complete mappings, the newest first."""
    rows = context.session.scalars(
        context.all(SavedMapping).order_by(SavedMapping.created_at.desc())
    )
    return [one for row in rows for one in profiles_in(row.name, Mapping.from_json(row.body))]


def save_confirmed(context: Context, mapping: Mapping) -> None:
    """Keep a complete mapping as a profile, in place of any earlier one for the same headers."""
    headers = json.dumps(sorted(table.headers for table in mapping.tables.values()))
    save(context, f"confirmed-{digest_of(headers)[:8]}", mapping)


def resolve(context: Context, given: str) -> Mapping:
    """A mapping from its JSON, or from the name under which it was saved."""
    if not given.strip() or given.lstrip().startswith("{"):
        return Mapping.from_json(given.strip() or "{}")
    if (mapping := saved(context).get(given.strip())) is None:
        raise InputError(f"No mapping has been saved as {quoted(given)}.", "mapping")
    return mapping


def save(context: Context, name: str, mapping: Mapping) -> None:
    context.actor.require(AccessRole.PLANNER)
    name = checked_name(name)
    _delete(context, name)
    context.add(SavedMapping(name=name, body=mapping.model_dump_json(exclude_unset=True)))


def remove(context: Context, name: str) -> None:
    if name not in saved(context):
        raise NotFoundError("There is no such mapping in this workspace.")
    _delete(context, name)


def erase_mentions(context: Context, mentions: Mentions) -> None:
    rows = context.session.scalars(context.all(SavedMapping)).all()
    names = new_names([row.name for row in rows], mentions.removed_from)
    for row in rows:
        options = json.loads(row.body)
        row.name = names[row.name]
        if (cleared := options_without(options, mentions)) != options:
            row.body = json.dumps(cleared)


def _delete(context: Context, name: str) -> None:
    ours = SavedMapping.workspace_id == context.actor.workspace_id
    context.session.execute(delete(SavedMapping).where(ours, SavedMapping.name == name))
