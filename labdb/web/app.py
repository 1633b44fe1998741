"""The application: its routes, its guards, and the daily backup."""

import asyncio
import logging
import pkgutil
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from importlib import import_module

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from labdb.errors import LabError
from labdb.lab.maintenance.database import daily_backup
from labdb.lab.session import Lab
from labdb.version import __version__
from labdb.web import api, views
from labdb.web.assets import Assets
from labdb.web.guards import Guards
from labdb.web.refusals import refusal
from labdb.web.throttle import Throttle
from labdb.web.views import downloads
from labdb.web.worker import Worker

_VIEWS = [import_module(view.name) for view in pkgutil.iter_modules(views.__path__, f"{views.__name__}.")]
ROUTERS = (api.router, *(view.router for view in _VIEWS if hasattr(view, "router")))
_BACKUP_CHECK_SECONDS = 3600


def create_app(lab: Lab, worker: Worker, *, hosts: Collection[str] = (), shared: bool = False) -> FastAPI:
    """`hosts` are the names that it answers to. A `shared` server never works without a login."""
    # FastAPI's own documentation pages load scripts from the internet, and its schema has no guard.
    app = FastAPI(
        title="labdb", version=__version__, description=api.ABOUT, openapi_url=None, lifespan=_lifespan
    )
    app.state.lab, app.state.worker, app.state.shared, app.state.throttle = lab, worker, shared, Throttle()
    app.state.waits = {}
    for router in ROUTERS:
        app.include_router(router, include_in_schema=router in (api.router, downloads.router))
    app.mount("/static", Assets())
    for kind in (LabError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, refusal)
    app.add_middleware(Guards, hosts=hosts)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    backups = asyncio.create_task(_keep_backed_up(app))
    yield
    backups.cancel()
    await asyncio.to_thread(app.state.worker.close)


async def _keep_backed_up(app: FastAPI) -> None:
    """A backup that fails must not stop the bench; it is logged, and `backup_status` tells the pages."""
    while True:
        try:
            await asyncio.to_thread(daily_backup, app.state.lab)
        except (LabError, OSError) as error:
            logging.getLogger("uvicorn.error").warning(
                "Today's backup was not made. %s", getattr(error, "message", error)
            )
        await asyncio.sleep(_BACKUP_CHECK_SECONDS)
