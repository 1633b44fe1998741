"""Who is asking, and whether they may. A route gets its lab only from one of the four roles here."""

import re
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Request

from labdb.lab.maintenance.accounts import ROLES, has_users, holder_of, with_article
from labdb.lab.session import Lab

LOGIN_COOKIE, NAME_COOKIE, NAME_HEADER = "labdb_login", "labdb_name", "labdb-user"
_FROM_A_PROXY = ("forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")


@dataclass(frozen=True)
class Visitor:
    """`name` is empty for someone who is only looking, in a lab without accounts."""

    name: str
    role: str
    logged_in: bool

    def may(self, role: str) -> bool:
        """Whether the visitor has this role, or a higher one."""
        return ROLES.index(self.role) >= ROLES.index(role)


def cookie_name(request: Request, name: str) -> str:
    """A browser shares its cookies among all ports of a host, so each lab's are named after its port."""
    port = re.search(r":([0-9]+)$", request.headers.get("host", ""))
    return f"{name}_{port[1]}" if port else name


def read_cookie(request: Request, name: str) -> str:
    """This lab's cookie, or else one that was set before cookies were named after the port."""
    return request.cookies.get(cookie_name(request, name)) or request.cookies.get(name, "")


def from_script(request: Request) -> bool:
    """Whether the answer should be JSON rather than a page."""
    return (
        str(request.scope["path"]).startswith(("/api/", "/openapi.json"))
        or "authorization" in request.headers
    )


def needs_login(request: Request) -> bool:
    """Asked at each request, so that the first account takes effect on a running server.

    Loopback is no exception once there are accounts: a proxy's visitors arrive from there too.
    """
    if request.app.state.shared or has_users(request.app.state.lab):
        return True
    if any(header in request.headers for header in _FROM_A_PROXY):
        raise HTTPException(403, "labdb needs accounts to work behind a proxy. Make one with labdb user add.")
    return False


def _visitor(request: Request, role: str) -> Visitor:
    lab, script = request.app.state.lab, from_script(request)
    if not needs_login(request):
        name = unquote(request.headers.get(NAME_HEADER) or read_cookie(request, NAME_COOKIE))
        if not (name or script or role in ("viewer", "admin")):
            raise HTTPException(401, "Give your name first.")
        return Visitor(name, "scientist", logged_in=False)
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        account = holder_of(lab, "token", token.strip())
    else:
        account = holder_of(lab, "login", read_cookie(request, LOGIN_COOKIE))
    if account is None:
        raise HTTPException(
            401,
            "Send a token that is in date, as 'Authorization: Bearer TOKEN'. labdb user token makes one.",
            {"WWW-Authenticate": "Bearer"},
        )
    return Visitor(account.name, account.role, logged_in=True)


@dataclass(frozen=True)
class Needs:
    """Gives the lab under the visitor's name, if their role is at least this one."""

    role: str

    def __call__(self, request: Request) -> Lab:
        visitor = _visitor(request, self.role)
        lab: Lab = request.app.state.lab
        lab = lab.as_user(visitor.name) if visitor.name else lab
        request.state.visitor = visitor
        if visitor.may(self.role):
            return lab
        if not visitor.logged_in:
            raise HTTPException(
                403, "That takes an admin. Make the first in the terminal: labdb user add NAME --role admin."
            )
        raise HTTPException(
            403,
            f"That takes {with_article(self.role)}, and {visitor.name} is {with_article(visitor.role)}. "
            "Ask a colleague who is, or ask the lab's admin to change your role.",
        )


Viewer = Annotated[Lab, Depends(Needs("viewer"))]
Technician = Annotated[Lab, Depends(Needs("technician"))]
Scientist = Annotated[Lab, Depends(Needs("scientist"))]
Admin = Annotated[Lab, Depends(Needs("admin"))]
