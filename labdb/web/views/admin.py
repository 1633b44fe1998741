"""What only an admin may do: manage accounts and tokens, and make and download backups."""

import datetime as dt
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from labdb.errors import LabError, NotFound
from labdb.lab.inputs import clean_name
from labdb.lab.maintenance import accounts
from labdb.lab.maintenance.database import backup_lab, lab_info
from labdb.web.access import Admin
from labdb.web.forms import Form
from labdb.web.replies import go_to, page
from labdb.web.waiting import with_progress
from labdb.web.worker import in_worker

router = APIRouter()
_BACKUPS_SHOWN = 10
_SQLITE = "application/vnd.sqlite3"


@router.get("/admin")
def overview(request: Request, lab: Admin) -> Response:
    info = lab_info(lab)
    return page(
        request,
        "admin",
        accounts=accounts.list_users(lab),
        roles=accounts.ROLES,
        info=info,
        backups=info.backups[::-1][:_BACKUPS_SHOWN],
    )


@router.post("/admin/user/add")
def add_user(lab: Admin, form: Form) -> Response:
    accounts.add_user(lab, form["name"], form["password"], form["role"])
    return go_to("/admin")


@router.post("/admin/user/change")
def change_user(lab: Admin, form: Form) -> Response:
    """Admins cannot shut themselves out, so the lab always keeps one."""
    active = form.ticked("active") if form["active"] else None
    is_own = clean_name(form["name"], "name").casefold() == lab.user.casefold()
    if is_own and (active is False or form["role"] not in ("", "admin")):
        raise LabError("You cannot disable your own account or lower your own role. Ask another admin.")
    role, password = form["role"] or None, form["password"] or None
    accounts.change_user(lab, form["name"], role=role, password=password, active=active)
    return go_to("/admin")


@router.post("/admin/token/add")
def add_token(request: Request, lab: Admin, form: Form) -> Response:
    days = form.whole("days") if form["days"].strip() else None
    token = accounts.add_token(lab, form["name"], form["label"], days)
    return page(request, "token", token=token, label=form["label"])


@router.post("/admin/token/revoke")
def revoke_token(lab: Admin, form: Form) -> Response:
    accounts.revoke_token(lab, form["name"], form["label"])
    return go_to("/admin")


@router.post("/admin/backup")
async def back_up(request: Request, lab: Admin) -> Response:
    return await with_progress(request, "Backing up", lambda *_: go_to("/admin", "backups"), backup_lab, lab)


@router.get("/admin/backup")
def download_kept(lab: Admin, name: str) -> Response:
    """Only a file that is in the lab's own list of backups."""
    for path in lab_info(lab).backups:
        if path.name == name:
            return FileResponse(path, media_type=_SQLITE, filename=f"labdb-{path.name}")
    raise NotFound(f"There is no backup '{name[:200]}'. Choose one from the list.")


@router.get("/admin/backup/now")
async def download_fresh(request: Request, lab: Admin) -> Response:
    """Made in a temporary folder, so that it can be had even while the backup folder cannot be written."""
    folder = TemporaryDirectory()
    path = Path(folder.name) / f"labdb-{dt.datetime.now():%Y-%m-%d-%H%M%S}.db"
    try:
        await in_worker(request, backup_lab, lab, path)
    except BaseException:
        folder.cleanup()
        raise
    return FileResponse(
        path, media_type=_SQLITE, filename=path.name, background=BackgroundTask(folder.cleanup)
    )
