"""What the JSON API takes, and the chief keys of what it gives."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictFloat, StrictInt, StrictStr

from labdb.serialise import JsonObject

Counts = Annotated[
    dict[str, StrictInt | StrictFloat | StrictStr | None],
    Field(
        description='By stage. Text is read as at the bench: a sum "50+13", a share "63/25%", or weights '
        '"0.3259g/0.1309g*50". Null is missing, which is not 0.',
        examples=[{"L": 113, "P": 40, "A": 17, "dead": 1}],
    ),
]
Adjust = Annotated[
    dict[str, StrictInt | StrictFloat | StrictStr],
    Field(description="What was really done, by stage; negative is taken out.", examples=[{"A": -4}]),
]
Key = Annotated[
    str,
    Field(
        pattern=r"^[ -~]{1,200}$", description="Your own key for this request: sent again, it records once."
    ),
]
Date = Annotated[str, Field(description="Year-month-day.", examples=["2026-03-31"])]

# Arguments that mean the same in every use case, and are stricter or better described than their own types.
BY_NAME = {
    "counts": Counts,
    "adjust": Adjust,
    "request": Key,
    "date": Date,
    "done": Annotated[bool, Field(description="Confirm the instruction at once.")],
    "revision": Annotated[int, Field(description="Refuse if the census has changed since this one.")],
    "protocol": Annotated[str, Field(description="The name of a shipped protocol.")],
    "text": Annotated[str, Field(description="Or a protocol of your own, as TOML.")],
    "value": Annotated[StrictInt | StrictFloat, Field(description="A reading.")],
    "ids": Annotated[list[str], Field(min_length=1)],
    "status": Literal["active", "suspect", "lost", "contaminated", "ended"],
}


class Body(BaseModel):
    """A misspelt key is refused. R and spreadsheets often hold a culture's name as a number."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)


class Flag(BaseModel):
    id: str
    culture: str | None
    week: float
    kind: str
    level: Literal["check", "alert"]
    message: str


class Entry(BaseModel):
    """As `labdb census add --json` prints it, with more keys than these."""

    experiment: str
    simulated: bool
    culture: str
    week: float
    status: Literal["waiting", "pending", "done", "missed"]
    counted: dict[str, int | None]
    instruction: str | None
    adjust: dict[str, int] | None = Field(
        description="Negative is taken out. Null if nothing can be prescribed."
    )
    returned: dict[str, int | None] | None
    steps: list[str]
    flags: list[Flag]
    revision: int


class WayOut(BaseModel):
    """`action` is a function of the Python library, or null for the same request again."""

    text: str
    action: str | None
    arguments: dict[str, Any]
    needs: list[str] = Field(description="The arguments whose values you must supply.")


class Refusal(BaseModel):
    """Nothing was written."""

    error: str
    cause: str = ""
    ways_out: list[WayOut] = []


def upload(**fields: str) -> JsonObject:
    """The OpenAPI description of a form that holds an experiment, a file, and `fields` of these types."""
    properties = {"experiment": {"type": "string"}, "file": {"type": "string", "format": "binary"}}
    schema = {
        "type": "object",
        "required": list(properties),
        "properties": properties | {name: {"type": kind} for name, kind in fields.items()},
        "additionalProperties": {"type": "string"},
    }
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}
