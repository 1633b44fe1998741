"""The building blocks of a protocol file: strict tables and checked numbers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from labdb.errors import LabError, unknown

MAX_CULTURES = 10_000
MAX_CENSUSES = 10_000
MAX_DAYS = 36_500

# The way to a key in the file, such as ("treatments", 1, "rules", 0, "mu_a").
Place = tuple[str | int, ...]


def refusal(message: str | LabError, *place: str | int) -> PydanticCustomError:
    """An error for a validator to raise; `place` leads on from the table being checked."""
    text = message.message if isinstance(message, LabError) else message
    return PydanticCustomError("labdb", "{message}", {"message": str(text), "place": place})


@contextmanager
def at_place(*place: str | int) -> Iterator[None]:
    """Give any refusal raised inside its place in the file."""
    try:
        yield
    except LabError as error:
        raise refusal(error, *place) from None
    except PydanticCustomError as error:
        raise refusal(error.message(), *place, *(error.context or {})["place"]) from None


def key(description: str, default: Any = None) -> Any:
    """An optional key. Its description is shown by editors and by the design form."""
    return Field(default=default, description=description)


def required_key(description: str) -> Any:
    """A key that must be given."""
    return Field(description=description)


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise refusal("A number is needed, not true or false.")
    return value


_Numeric = BeforeValidator(_no_truth_value)
Whole = Annotated[int, Field(ge=0, le=10**12), _Numeric]
Positive = Annotated[int, Field(ge=1, le=10**12), _Numeric]
Day = Annotated[int, Field(ge=0, le=MAX_DAYS), _Numeric]
Share = Annotated[Decimal, Field(ge=0, le=1, max_digits=24)]
Amount = Annotated[Decimal, Field(ge=0, le=10**6, max_digits=24)]
Grams = Annotated[Decimal, Field(gt=0, le=10**6, max_digits=24)]
Value = Annotated[float, Field(allow_inf_nan=False), _Numeric]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
NOT_EMPTY = Field(min_length=1)


class Table(BaseModel):
    """A table that refuses unknown keys, naming the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        fields = cls.model_fields
        for name in data if isinstance(data, dict) else ():
            if name not in fields or fields[name].alias:
                known = [field.alias or own for own, field in fields.items()]
                if name not in known:
                    raise refusal(unknown("key", name, known), name)
        return data

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [name for name in keys if getattr(self, name) is not None]

    def at_most_one(self, *keys: str) -> None:
        """Refuse keys that exclude one another."""
        if len(given := self.given(*keys)) > 1:
            raise refusal(f"Give {given[0]} or {given[1]}, not both.", given[1])


@dataclass(frozen=True)
class Deferred:
    """Marks a value whose validator is built only when a file holds one, since building takes a while.

    In the JSON Schema it leaves `{"deferred": name}`, which `json_schema` fills in.
    """

    validate: Callable[[Any], Any]
    name: str

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.validate)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, str]:
        return {"deferred": self.name}


def deferred(table: type[Table]) -> Deferred:
    """`Deferred` for a table."""
    return Deferred(table.model_validate, table.__name__)
