"""The operator's commands: tokens, members, workspaces, keys and backups."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from castplan.cli.serving import public_address

if TYPE_CHECKING:
    from castplan.config import Config
    from castplan.services.context import Context
    from castplan.store.database import Database

role_option = click.option(
    "--role", required=True, type=click.Choice(["planner", "manager", "admin"])
)
workspace_option = click.option("--workspace", default="default", show_default=True)


@contextmanager
def _opened(*, may_create: bool = True) -> Iterator[tuple["Database", "Config"]]:
    from castplan.config import Config
    from castplan.store.database import open_database

    config = Config.from_environment()
    with closing(open_database(config, may_create=may_create)) as database:
        if database.is_new:
            place = "PostgreSQL" if config.database_url else config.data_dir
            click.echo(f"Made a new, empty database in {place}.", err=True)
        yield database, config


@contextmanager
def _operating(workspace: str, *, may_create: bool = True) -> Iterator["Context"]:
    from castplan.services.accounts.operator import operating

    with (
        _opened(may_create=may_create) as (database, config),
        operating(database, config, workspace) as context,
    ):
        yield context


@click.group()
def token() -> None:
    """Tokens, with which clinic systems call the API."""


@token.command("create")
@click.argument("name")
@role_option
@workspace_option
@click.option("--days", type=int, help="How long it lasts. By default, until it is revoked.")
def create_token(name: str, role: str, workspace: str, days: int | None) -> None:
    """Print a new token. It cannot be shown again."""
    from castplan.services.accounts import administration
    from castplan.store.tables.accounts import AccessRole

    with _operating(workspace) as context:
        secret = administration.create_token(context, name=name, role=AccessRole(role), days=days)
    click.echo(secret)


@click.group()
def member() -> None:
    """The people who sign in."""


@member.command()
@role_option
@workspace_option
def invite(role: str, workspace: str) -> None:
    """Print a one-time link with which someone can join."""
    from castplan.services.accounts import administration
    from castplan.store.tables.accounts import AccessRole

    with _operating(workspace) as context:
        secret = administration.invite(context, role=AccessRole(role))
    click.echo(f"{public_address(context.config)}/welcome/{secret}")


@member.command()
@click.argument("name")
@workspace_option
def reset(name: str, workspace: str) -> None:
    """Print a one-time link with which a member can set a new password, or use single sign-on."""
    from castplan.services.accounts.operator import reset_password_of

    with _operating(workspace, may_create=False) as context:
        secret = reset_password_of(context, name)
    click.echo(f"{public_address(context.config)}/welcome/{secret}")


@click.group("workspace")
def workspaces() -> None:
    """Workspaces, which keep programmes apart."""


@workspaces.command("create")
@click.argument("name")
@click.pass_context
def create_workspace(command: click.Context, name: str) -> None:
    """Make a workspace, and print a one-time link for its first admin."""
    from castplan.services.accounts import operator

    with _opened() as (database, _):
        name = operator.create_workspace(database, name)
    command.invoke(invite, role="admin", workspace=name)


@click.group()
def key() -> None:
    """The key that encrypts networks and results."""


@key.command()
def generate() -> None:
    """Print a new key, for CASTPLAN_ENCRYPTION_KEYS."""
    from castplan.store.keys import new_key

    click.echo(new_key())


@key.command()
def rotate() -> None:
    """Encrypt everything again: under a new key file, or the first of CASTPLAN_ENCRYPTION_KEYS."""
    from castplan.store.data_folder import hold_data_folder
    from castplan.store.rotation import re_encrypt, replace_key_file

    with _opened(may_create=False) as (database, config):
        if config.encryption_keys:
            re_encrypt(database)
            click.echo(
                "Everything is now under the first key. Keep the others for older backups only."
            )
            return
        with hold_data_folder(config):
            retired = replace_key_file(database, config)
    click.echo(f"There is a new key. The old one, which older backups need, is in {retired}.")


@click.command()
def migrate() -> None:
    """Bring the database up to date, and stop."""
    with _opened():
        click.echo("The database is up to date.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Copy everything to one file. The key is not in it, and is needed to restore it."""
    from castplan.store.backup import back_up, contents_of

    with _opened(may_create=False) as (database, _):
        back_up(database, file)
        click.echo(f"Backed up {contents_of(database)}.", err=True)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Load a backup into an empty database, of either kind."""
    from castplan.config import Config
    from castplan.store.backup import restore_as_configured

    contents = restore_as_configured(Config.from_environment(), file)
    click.echo(f"Restored {contents}. Start castplan with the same key.", err=True)


COMMANDS = [token, member, workspaces, key, migrate, backup, restore]
