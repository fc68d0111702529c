"""Look over the guesses on which a network's files were read, and confirm them."""

from collections import defaultdict
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from castplan.network.summary import Guess
from castplan.services import guesses, networks
from castplan.web.authentication import PageCaller
from castplan.web.pages.rendering import go_to, render
from castplan.web.pages.role_words import guess_in_words

router = APIRouter(prefix="/networks/{network_id}/guesses", include_in_schema=False)


class WordedGuess(NamedTuple):
    column: str | None
    taken_as: str
    reason: str


@router.get("")
def guesses_page(request: Request, caller: PageCaller, network_id: str) -> Response:
    with caller.context() as context:
        network = networks.get(context, networks.latest_version(context, network_id).id)
        worded = _places_by_guess(guesses.unconfirmed(context, network_id))
    return render(request, "networks/guesses.html", network=network, guesses=worded)


@router.post("")
def confirm(caller: PageCaller, network_id: str) -> Response:
    return go_to(f"/networks/{caller.do(guesses.confirm, network_id)}?confirmed=true")


def _places_by_guess(
    by_version: dict[int, list[Guess]],
) -> dict[WordedGuess, list[tuple[int, str]]]:
    """Each guess once, with all the versions and tables for which it was made."""
    places = defaultdict(list)
    for version, made in by_version.items():
        for guess in made:
            worded = WordedGuess(guess.column, guess_in_words(guess.taken_as), guess.reason)
            places[worded].append((version, guess.table))
    return dict(places)
