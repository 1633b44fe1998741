"""labdb serve: the bench in a browser."""

from typing import Annotated

import typer

from labdb.cli import shared, show

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(metavar="H", help="The address to listen on. Any but loopback needs accounts.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free port.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A name by which people reach it, as through a proxy; may be repeated."
        ),
    ] = None,
) -> None:
    """Serve the bench to browsers, and the JSON API to scripts.

    Example: labdb serve --port 8000
    """
    from labdb.web import server

    shared.load_models()
    server.serve(
        shared.setting("db"),
        shared.setting("user"),
        host=host,
        port=port,
        allow_hosts=allow_host or (),
        model_files=shared.model_files(),
        ready=lambda url: show.line(f"labdb is at {url} (Ctrl-C stops it)"),
    )
