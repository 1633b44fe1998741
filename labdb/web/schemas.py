"""What the JSON API takes, and the chief keys of what it gives."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictFloat, StrictInt, StrictStr

Counts = Annotated[
    dict[str, StrictInt | StrictFloat | StrictStr | None],
    Field(
        description='By stage. A sum such as "50+13" is taken; null is missing, which is not 0.',
        examples=[{"L": 113, "P": 40, "A": 17, "dead": 1}],
    ),
]
Adjust = Annotated[
    dict[str, StrictInt | StrictFloat | StrictStr] | None,
    Field(description="What was really done, by stage; negative is taken out.", examples=[{"A": -4}]),
]
Key = Annotated[
    str | None,
    Field(
        pattern=r"^[ -~]{1,200}$", description="Your own key for this request: sent again, it records once."
    ),
]
Date = Annotated[str | None, Field(description="Year-month-day.", examples=["2026-03-31"])]


class Body(BaseModel):
    """A misspelt key is refused. R and spreadsheets often hold a culture's name as a number."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Place(Body):
    """One census: give exactly one of week, day and census."""

    experiment: str
    culture: str
    week: float | None = None
    day: int | None = None
    census: int | None = None


class Recount(Place):
    counts: Counts
    request: Key = None


class Add(Recount):
    done: bool = Field(default=False, description="Confirm the instruction at once.")
    date: Date = None
    counted_by: str | None = None
    note: str = ""


class Done(Place):
    adjust: Adjust = None
    reason: str = ""
    revision: int | None = Field(default=None, description="Refuse if the census has changed since this one.")
    request: Key = None


class Correct(Place):
    reason: str
    counts: Counts | None = None
    adjust: Adjust = None
    date: Date = None
    counted_by: str | None = None
    request: Key = None


class Miss(Place):
    note: str


class Void(Place):
    reason: str


class Create(Body):
    experiment: str
    protocol: str | None = Field(default=None, description="The name of a shipped protocol.")
    text: str | None = Field(default=None, description="Or a protocol of your own, as TOML.")
    start: Date = None
    seed: int | None = None


class Decide(Body):
    experiment: str
    ids: list[str] = Field(min_length=1)
    reason: str


class Note(Body):
    experiment: str
    culture: str | None = None
    note: str


class Event(Body):
    kind: str = Field(examples=["temperature"])
    note: str = ""
    value: StrictInt | StrictFloat | None = Field(default=None, description="A reading.")
    date: Date = None
    experiment: str | None = Field(default=None, description="Leave out for the whole lab.")


class Mark(Body):
    experiment: str
    culture: str
    status: Literal["active", "lost", "contaminated", "ended"]
    note: str


class FitOptions(Body):
    experiment: str
    model: str | None = None
    noise: str = "sqrt"
    method: str = "cls"
    cultures: list[str] | None = None
    ci: str | None = None
    stage: str | None = None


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


class Refusal(BaseModel):
    """Nothing was written."""

    error: str


_UPLOAD_FIELDS = {
    "type": "object",
    "required": ["experiment", "file"],
    "properties": {
        "experiment": {"type": "string"},
        "file": {"type": "string", "format": "binary"},
        "dry_run": {"type": "boolean"},
    },
    "additionalProperties": {"type": "string"},
}
UPLOAD = {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _UPLOAD_FIELDS}}}}
