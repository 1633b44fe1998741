"""The building blocks of a protocol file: strict tables and checked numbers."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator
from pydantic_core import PydanticCustomError

from labdb.errors import unknown

MAX_CULTURES = 10_000
MAX_CENSUSES = 10_000
MAX_DAYS = 36_500


def refusal(message: object, *place: str | int) -> PydanticCustomError:
    """An error for a validator to raise; `place` leads on from the table being checked."""
    return PydanticCustomError("labdb", "{message}", {"message": str(message), "place": place})


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise refusal("A number is needed, not true or false.")
    return value


_Numeric = BeforeValidator(_no_truth_value)
Whole = Annotated[int, Field(ge=0, le=10**12), _Numeric]
Positive = Annotated[int, Field(ge=1, le=10**12), _Numeric]
Share = Annotated[Decimal, Field(ge=0, le=1, max_digits=24)]
Amount = Annotated[Decimal, Field(ge=0, le=10**6, max_digits=24)]
Grams = Annotated[Decimal, Field(gt=0, le=10**6, max_digits=24)]
Value = Annotated[float, Field(allow_inf_nan=False), _Numeric]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class Table(BaseModel):
    """A table that refuses unknown keys, naming the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise refusal(unknown("key", key, cls.model_fields), key)
        return data

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def at_most_one(self, *keys: str) -> None:
        if len(given := self.given(*keys)) > 1:
            raise refusal(f"Give {given[0]} or {given[1]}, not both.", given[1])
