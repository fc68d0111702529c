"""Put the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial

from anyio import to_thread
from fastapi import FastAPI
from starlette.routing import Route

from castplan import __version__
from castplan.web import api, assets, health
from castplan.web.addresses import check_sub_path
from castplan.web.api.document import DESCRIPTION, openapi_document
from castplan.web.compression import Compression
from castplan.web.error_responses import answer_errors
from castplan.web.middleware import Guard
from castplan.web.pages.routers import ROUTERS as PAGES
from castplan.web.state import ServerState

# More than usual, since a request that waits its turn for a child process holds a thread.
_THREADS = 64


def create_app(server: ServerState) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        to_thread.current_default_thread_limiter().total_tokens = _THREADS
        server.start()
        yield
        server.stop()

    app = FastAPI(
        title="castplan",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        # Traces can quote requests, and nothing about them is to leave this service.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.server = server
    app.add_middleware(Compression)
    app.add_middleware(Guard, config=server.config)
    answer_errors(app)
    routers = (health.router, assets.router, *api.ROUTERS, *PAGES)
    paths = [route.path for each in routers for route in each.routes if isinstance(route, Route)]
    check_sub_path(server.config.sub_path, [*paths, "/openapi.json"])
    for router in routers:
        app.include_router(router)
    app.openapi = cache(partial(openapi_document, app, server.config.sub_path))  # type: ignore[method-assign]
    return app
