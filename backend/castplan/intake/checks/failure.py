"""A check that failed."""

from typing import NamedTuple

from castplan.intake.mapping import Origin
from castplan.intake.table import UnclearColumnError

NOT_THE_USERS = Origin.PROFILE, Origin.KNOWN, Origin.GUESS
# For what is unlikely but can be. A file that a release read must still be read unasked.
NEVER_ASKED = ()


class Failure(NamedTuple):
    """It is a question if one of its columns has a doubted origin, and otherwise a warning."""

    question: UnclearColumnError  # it names no person, since warnings are stored
    doubted: tuple[Origin, ...] = (Origin.GUESS,)
