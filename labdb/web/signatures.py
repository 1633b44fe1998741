"""What an API route takes, worked out from the signature of its use case."""

import inspect
import os
import sys
import types
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal, Union, Unpack, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from labdb.web import schemas

# The server supplies these itself.
_NOT_ASKED = ("lab", "progress", "workers", "max_censuses")
_PLAIN = (str, int, float, bool, type(None))


def request_model(
    name: str, functions: Sequence[Callable[..., Any]], most: Mapping[str, int]
) -> type[BaseModel]:
    """A field for each of the functions' arguments that JSON can hold. One that names a file gets none.

    `most` gives some arguments a highest value.
    """
    fields: dict[str, Any] = {}
    arguments = {key: value for function in functions for key, value in _arguments(function).items()}
    for argument, (annotation, default) in arguments.items():
        kind: Any = schemas.BY_NAME.get(argument) or _json_type(annotation)
        if kind is None or argument in _NOT_ASKED:
            continue
        if default is None:
            kind = kind | None
        if argument in most:
            kind = Annotated[kind, Field(le=most[argument])]
        fields[argument] = (kind, default)
    return create_model(name, __base__=schemas.Body, **fields)


def _arguments(use_case: Callable[..., Any]) -> dict[str, tuple[Any, Any]]:
    """Each argument's type and default; `...` if it has none. The keys of `**moment` count as arguments."""
    found: dict[str, tuple[Any, Any]] = {}
    for name, parameter in inspect.signature(use_case).parameters.items():
        annotation = _resolved(parameter.annotation, use_case)
        if get_origin(annotation) is Unpack:
            found |= {key: (kind, None) for key, kind in get_type_hints(get_args(annotation)[0]).items()}
        elif parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            found[name] = annotation, ... if parameter.default is parameter.empty else parameter.default
    return found


def _resolved(annotation: Any, use_case: Callable[..., Any]) -> Any:
    """A type that is imported only for the type checker is not one of JSON's."""
    holder = types.SimpleNamespace(__annotations__={"value": annotation})
    try:
        return get_type_hints(holder, vars(sys.modules[use_case.__module__]))["value"]
    except NameError:
        return object


def _json_type(annotation: Any) -> Any:
    """The part of a type that JSON can hold, or None if there is none."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation in _PLAIN or origin is Literal:
        return annotation
    if origin in (Union, types.UnionType):
        return _json_choice(parts)
    held = [_json_type(part) for part in parts if part is not ...]
    if not held or None in held:
        return None
    if origin in (Mapping, dict):
        return types.GenericAlias(dict, tuple(held))
    if origin in (Sequence, list) or ... in parts:
        return types.GenericAlias(list, (held[0],))
    return types.GenericAlias(tuple, tuple(held)) if origin is tuple else None


def _json_choice(choices: Sequence[Any]) -> Any:
    classes = [get_origin(choice) or choice for choice in choices]
    if any(isinstance(kind, type) and issubclass(kind, os.PathLike) for kind in classes):
        return None
    held = tuple(kind for choice in choices if (kind := _json_type(choice)) is not None)
    return Union[held] if set(held) - {type(None)} else None  # noqa: UP007
