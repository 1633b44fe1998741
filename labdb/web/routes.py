"""Making an API route from a use case."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from labdb.errors import LabError
from labdb.lab.experiments import get_experiment
from labdb.lab.session import Lab
from labdb.serialise import JsonObject, plain
from labdb.web.access import Needs
from labdb.web.forms import shipped_text
from labdb.web.replies import as_json
from labdb.web.signatures import request_model
from labdb.web.worker import Lane, in_worker


@dataclass(frozen=True)
class Route:
    """`address` is the method and the command, as in "POST census/add". It takes the use case's arguments.

    `reply` is "result" for its JSON, "marked" for a list whose items say whether the experiment is
    simulated, or "nothing". A route with a `lane` runs in the worker. `most` gives some arguments a
    highest value. A use case that passes its options on `takes` those of that other function. `gives`
    describes the reply.
    """

    address: str
    role: str
    use_case: Callable[..., Any]
    reply: str = "result"
    lane: Lane | None = None
    takes: Callable[..., Any] | None = None
    most: Mapping[str, int] = field(default_factory=dict)
    gives: Any = None


def add_route(router: APIRouter, route: Route) -> None:
    """Enter a route, with its role and the schema of what it takes."""
    method, command = route.address.split()
    name = command.replace("/", "_")
    functions = [route.takes, route.use_case] if route.takes else [route.use_case]
    model = request_model(name.title().replace("_", ""), functions, route.most)

    async def answer(request: Request, lab: Lab, given: BaseModel | None = None) -> Response:
        arguments = _with_protocol_text(given.model_dump(exclude_unset=True) if given else {}, model)
        if route.lane:
            call = route.use_case, route.reply, arguments
            reply = await in_worker(request, _reply, lab, *call, lane=route.lane)
        else:
            reply = await run_in_threadpool(_reply, lab, route.use_case, route.reply, arguments)
        return Response(status_code=204) if route.reply == "nothing" else as_json(reply)

    takes = {"request": Request, "lab": Annotated[Lab, Depends(Needs(route.role))]}
    if model.model_fields:
        takes["given"] = Annotated[model, Query()] if method == "GET" else model
    answer.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, annotation=kind)
            for key, kind in takes.items()
        ]
    )
    router.add_api_route(
        f"/api/{command}",
        answer,
        methods=[method],
        name=name,
        description=(inspect.getdoc(functions[0]) or "").partition("\n\n")[0],
        response_model=route.gives,
        status_code=204 if route.reply == "nothing" else 200,
    )


def _with_protocol_text(arguments: JsonObject, model: type[BaseModel]) -> JsonObject:
    """A use case would take a protocol's name for a file's, so it is given the text."""
    if "protocol" not in model.model_fields:
        return arguments
    name, text = arguments.pop("protocol", None), arguments.get("text")
    if (name is None) == (text is None):
        raise LabError("Give either protocol, the name of a shipped one, or text, a protocol of your own.")
    return arguments | {"text": text if name is None else shipped_text(name)}


def _reply(lab: Lab, use_case: Callable[..., Any], reply: str, arguments: JsonObject) -> Any:
    result = use_case(lab, **arguments)
    if reply == "marked":
        mark = {"simulated": get_experiment(lab, arguments["experiment"]).simulated}
        return [item | mark for item in plain(result)]
    return None if reply == "nothing" else plain(result)
