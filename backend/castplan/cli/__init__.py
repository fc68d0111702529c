"""The `castplan` command. Each command imports what it needs when it runs, so help is instant."""

from typing import Any

import click

from castplan import __version__
from castplan.cli import administering, experimenting, planning, serving
from castplan.cli.streams import print_any_alphabet


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except Exception as error:
            if cause := _cause_to_put_right(error):
                raise _Refusal(cause) from None
            raise


def _cause_to_put_right(error: Exception) -> str | None:
    """None for a fault in castplan itself, whose traceback is wanted."""
    from castplan.errors import CastplanError

    if isinstance(error, CastplanError):
        return str(error)
    if isinstance(error, OSError) and error.strerror and not isinstance(error, BrokenPipeError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."

    from cryptography.fernet import InvalidToken
    from sqlalchemy.exc import OperationalError

    from castplan.store.faults import fault_of

    if isinstance(error, InvalidToken):
        return "Something in the database is damaged, or is under a key that was not given."
    return fault_of(error) if isinstance(error, OperationalError) else None


@click.group(
    cls=_Commands,
    commands=[
        *serving.COMMANDS,
        *planning.COMMANDS,
        experimenting.experiment,
        *administering.COMMANDS,
    ],
)
@click.version_option(__version__, prog_name="castplan")
def main() -> None:
    """Plan whom to prioritise for HIV viral-suppression support, from a contact network."""
    print_any_alphabet()
