"""The guesses on which a network's files were read, until a planner confirms them."""

from itertools import takewhile

from castplan.errors import ConflictError
from castplan.intake import amending
from castplan.network.summary import Guess, Summary
from castplan.services import networks
from castplan.services.context import Context
from castplan.services.networks import Amendment
from castplan.store.tables.accounts import AccessRole

_MOST_VERSIONS = 100


def unconfirmed(context: Context, network_id: str) -> dict[int, list[Guess]]:
    """The guesses since the last confirmation, by the version that first had each."""
    context.actor.require(AccessRole.PLANNER)
    return _unconfirmed(context, network_id)


def has_unconfirmed(context: Context, network_id: str) -> bool:
    return bool(_unconfirmed(context, network_id))


def confirm(context: Context, network_id: str) -> str:
    """The id of a new version, which records that the guesses up to this one are right."""
    if not unconfirmed(context, network_id):
        raise ConflictError("No guess is waiting to be confirmed.")
    seen = networks.find(context, network_id).version
    version_id = networks.amend(
        context, network_id, amending.without_guesses, Amendment.CONFIRMATION
    )
    if networks.find(context, version_id).version != seen + 1:
        raise ConflictError("A newer version has come meanwhile. Look the guesses over again.")
    return version_id


def _unconfirmed(context: Context, network_id: str) -> dict[int, list[Guess]]:
    """A version lists only its own files' guesses, but what earlier files gave still stands."""
    series = networks.find(context, network_id).series
    versions = networks.latest_versions(context, series, _MOST_VERSIONS)
    listed = {one.id: Summary.model_validate_json(one.summary).guesses for one in versions}
    made_by = networks.amendments(context, list(listed)) if any(listed.values()) else {}
    since = takewhile(lambda one: made_by.get(one.id) is not Amendment.CONFIRMATION, versions)
    found, earlier = {}, list[Guess]()
    for version in reversed(list(since)):
        if new := [guess for guess in listed[version.id] if guess not in earlier]:
            found[version.version] = new
            earlier += new
    return found
