"""Starting the server."""

import ipaddress
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from labdb.errors import LabError
from labdb.lab.maintenance.accounts import has_users
from labdb.lab.session import Where, open_lab, where_is
from labdb.web.app import create_app
from labdb.web.guards import host_name
from labdb.web.worker import Worker

_EVERY_ADDRESS = ("", "0.0.0.0", "::")


def serve(
    db: Where = None,
    user: str | None = None,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    allow_hosts: Sequence[str] = (),
    model_files: Sequence[Path] = (),
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve a lab until Ctrl-C. `ready` is given the address once the port is open."""
    with open_lab(db, user) as lab:
        shared = bool(allow_hosts) or not is_loopback(host)
        if shared and not has_users(lab):
            raise LabError(
                "Other computers could reach labdb that way, and this lab has no accounts. Make one with "
                "labdb user add NAME --role admin, or leave out --host and --allow-host."
            )
        hosts = known_hosts(host, allow_hosts)
        app = create_app(lab, Worker(where_is(db), model_files), hosts=hosts, shared=shared)
        with listen(host, port) as listener:
            if ready:
                ready(f"http://{_name_to_show(host)}:{listener.getsockname()[1]}")
            with suppress(KeyboardInterrupt):
                server_for(app).run([listener])


def _name_to_show(host: str) -> str:
    if host in _EVERY_ADDRESS:
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def server_for(app: FastAPI) -> uvicorn.Server:
    """A quiet server that does not say what it is."""
    config = uvicorn.Config(
        app, log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=5
    )
    return uvicorn.Server(config)


def is_loopback(host: str) -> bool:
    """Whether only this computer can reach that address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def known_hosts(host: str, allowed: Sequence[str]) -> set[str]:
    """The names that the server answers to, besides loopback and the address at which it is reached."""
    for name in allowed:
        if not host_name(name):
            raise LabError(
                f"'{name}' is not a host name. Give one such as lab.example.org, without https://."
            )
    machine = socket.gethostname()
    own = [machine, f"{machine}.local"] if host in _EVERY_ADDRESS else [host]
    return {host_name(name) for name in (*own, *allowed)} - {""}


def listen(host: str, port: int) -> socket.socket:
    """Open the port, or say plainly why it cannot be."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise LabError(
            f"Cannot listen on {host}, port {port}: {cause}. Give another --port or --host."
        ) from None
    # Connections inherit this. Without it each reply's second packet waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
