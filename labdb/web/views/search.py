"""One search over the whole lab."""

from fastapi import APIRouter, Request, Response

from labdb.lab.search import search
from labdb.web.access import Viewer
from labdb.web.replies import page

router = APIRouter()


@router.get("/search")
def find(request: Request, lab: Viewer, q: str = "") -> Response:
    return page(request, "search", query=q, results=search(lab, q) if q.strip() else None)
