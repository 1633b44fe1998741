"""Logging in; or, in a lab without accounts, giving a name. These routes are open to all."""

from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response

from labdb.errors import LabError
from labdb.lab.inputs import clean_name
from labdb.lab.maintenance import accounts
from labdb.web.access import LOGIN_COOKIE, NAME_COOKIE, cookie_name, needs_login, read_cookie
from labdb.web.forms import Form, own_page
from labdb.web.replies import go_to, page
from labdb.words import amount

router = APIRouter()


@router.get("/login")
def ask(request: Request, next: str = "/") -> Response:
    """The form, which leads on to the page `next`."""
    return page(request, "login", password=needs_login(request), next=next)


@router.post("/login")
def log_in(request: Request, form: Form) -> Response:
    name = clean_name(form["name"], "name")
    if needs_login(request):
        cookie, value = LOGIN_COOKIE, _secret(request, name, form["password"])
    else:
        cookie, value = NAME_COOKIE, quote(name, safe="")
    response = go_to(own_page(form["next"]))
    response.set_cookie(
        cookie_name(request, cookie),
        value,
        max_age=accounts.LOGIN_HOURS * 3600,
        httponly=True,
        secure=request.url.scheme == "https",
    )
    return response


def _secret(request: Request, name: str, password: str) -> str:
    throttle, address = request.app.state.throttle, request.client.host if request.client else ""
    if seconds := throttle.wait(name, address):
        message = f"There have been too many tries. Wait {amount(seconds, 'seconds')}, then try again."
        raise HTTPException(429, message, {"Retry-After": str(seconds)})
    secret = accounts.log_in(request.app.state.lab, name, password)
    if secret is None:
        raise LabError("That name and password do not match. Try again, or ask for a new password.")
    throttle.succeeded(name, address)
    return secret


@router.post("/logout")
def log_out(request: Request) -> Response:
    if secret := read_cookie(request, LOGIN_COOKIE):
        accounts.log_out(request.app.state.lab, secret)
    response = go_to("/login")
    for cookie in (cookie_name(request, LOGIN_COOKIE), cookie_name(request, NAME_COOKIE), NAME_COOKIE):
        response.delete_cookie(cookie)
    return response
