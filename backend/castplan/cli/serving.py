"""The commands that keep running: the web server and the worker."""

import socket
from contextlib import ExitStack, closing, suppress
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from castplan.config import Config


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
def serve(host: str, port: int) -> None:
    """Bring the database up to date, and serve the dashboard and the API."""
    import uvicorn

    from castplan.config import Config
    from castplan.logs import start_logging
    from castplan.services.accounts import operator
    from castplan.store.data_folder import hold_data_folder
    from castplan.store.database import open_database
    from castplan.web.app import create_app
    from castplan.web.state import ServerState

    config = Config.from_environment()
    start_logging(config.log_level)
    with ExitStack() as stack:
        database = stack.enter_context(closing(open_database(config)))
        if not config.database_url:
            stack.enter_context(hold_data_folder(config))
        listener = stack.enter_context(_listen(host, port))
        address = public_address(config, host, listener.getsockname()[1])
        with operator.operating(database, config) as context:
            secret = operator.first_invitation(context)
        click.echo(f"castplan is at {address}")
        if secret:
            click.echo(
                f"Create the administrator with this one-time link:\n{address}/welcome/{secret}"
            )
        app = create_app(ServerState(database, config))
        options = uvicorn.Config(
            app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=5
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(options).run([listener])


@click.command()
@click.option(
    "--check", is_flag=True, help="Only find out whether a worker on this machine is alive."
)
def worker(check: bool) -> None:
    """Do the jobs of a deployment that has CASTPLAN_DATABASE_URL and CASTPLAN_BROKER_URL set."""
    from castplan.config import Config
    from castplan.jobs.broker import celery_app, run_worker
    from castplan.jobs.runner import Runner, is_alive_here
    from castplan.logs import start_logging
    from castplan.store.database import open_database

    config = Config.from_environment()
    start_logging(config.log_level)
    app = celery_app(config)
    with closing(open_database(config, may_create=not check)) as database:
        if not check:
            run_worker(app, Runner(database, config))
        elif not is_alive_here(database, config):
            raise click.ClickException("No worker on this machine has been heard from lately.")


def public_address(config: "Config", host: str = "127.0.0.1", port: int = 8000) -> str:
    if config.public_url:
        return str(config.public_url).rstrip("/")
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _listen(host: str, port: int) -> socket.socket:
    from castplan.errors import SetupError

    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise SetupError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Try another --port."
        ) from None
    # asyncio does not set this on a socket made like this, and each reply would then wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


COMMANDS = [serve, worker]
