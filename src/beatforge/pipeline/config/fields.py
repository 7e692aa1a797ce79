"""The types that settings are made of."""

import hashlib
import json
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import to_jsonable_python

from beatforge.errors import suggest


def optional(default: Any) -> Any:
    """A field that dumps leave out while it has its default.

    Finished work is filed under dumps, so a key that a file never had must not appear in them.
    """
    return Field(default, exclude_if=lambda value: value == default)


def _record_names(value: Any) -> Any:
    names = str(value).split() if isinstance(value, str | int) else value
    return [str(name) for name in names] if isinstance(names, list | tuple) else names


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("the lower end comes first")
    return pair


Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
Seed = Annotated[int, Field(ge=0, lt=2**32, strict=True)]
RecordName = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")]
Records = Annotated[tuple[RecordName, ...], BeforeValidator(_record_names)]
Count = Annotated[int, Field(gt=0, strict=True)]
Share = Annotated[float, Field(ge=0, le=1)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Percent = Annotated[float, Field(ge=0, le=100)]
Decibels = Annotated[float, Field(ge=-30, le=60)]
Minute = Annotated[float, Field(ge=0, le=30)]
NoiseKind = Literal["em", "ma", "bw", "mains"]
DecibelRange = Annotated[tuple[Decibels, Decibels], AfterValidator(_ascending)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and cls.model_config["extra"] == "forbid":
            for key in values:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}; {suggest(str(key), cls.model_fields)}")
        return values


def fingerprint(*parts: Any) -> str:
    """A short name that changes whenever one of `parts` does."""
    return hashlib.sha256(json.dumps(to_jsonable_python(parts)).encode()).hexdigest()[:12]
