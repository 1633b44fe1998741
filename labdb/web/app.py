"""The application: its routes, its guards, and the daily backup."""

import asyncio
import logging
import mimetypes
import pkgutil
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from importlib import import_module

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from labdb.errors import LabError
from labdb.lab.maintenance.database import daily_backup
from labdb.lab.session import Lab
from labdb.version import __version__
from labdb.web import api, views
from labdb.web.guards import Guards
from labdb.web.refusals import refusal
from labdb.web.replies import STATIC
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
    # Windows may have these registered as plain text, which browsers then refuse to use.
    for ending, media_type in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(media_type, ending)
    app.mount("/static", StaticFiles(directory=STATIC))
    for kind in (LabError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, refusal)
    app.add_middleware(Guards, hosts=hosts)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.backup_fault = ""
    backups = asyncio.create_task(_keep_backed_up(app))
    yield
    backups.cancel()
    await asyncio.to_thread(app.state.worker.close)


async def _keep_backed_up(app: FastAPI) -> None:
    """A backup that fails must not stop the bench; it is logged, and shown on the first page."""
    while True:
        try:
            await asyncio.to_thread(daily_backup, app.state.lab)
            app.state.backup_fault = ""
        except (LabError, OSError) as error:
            app.state.backup_fault = f"Today's backup was not made. {getattr(error, 'message', error)}"
            logging.getLogger("uvicorn.error").warning(app.state.backup_fault)
        await asyncio.sleep(_BACKUP_CHECK_SECONDS)
