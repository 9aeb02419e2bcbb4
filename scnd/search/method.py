"""What a method says about itself, so that options are checked and jobs sized before its code is loaded."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from scnd.errors import ScndError

LARGEST_COUNT = 10**15  # fits a kernel's integers, and a float holds it exactly

Count = Annotated[int, Field(ge=1, le=LARGEST_COUNT)]
CountFromZero = Annotated[int, Field(ge=0, le=LARGEST_COUNT)]
Flag = Annotated[int, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(ge=0, le=1)]
StepFactor = Annotated[float, Field(gt=0, le=2)]  # the range in which subgradient steps converge

_LIMIT_WORDS = {
    "minimum": "no less than {:,}",
    "exclusiveMinimum": "above {:,}",
    "maximum": "no more than {:,}",
    "exclusiveMaximum": "below {:,}",
}


class MethodOptions(BaseModel):
    """A method's options are the fields of a subclass, each with a default and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Raises `ScndError`, with one sentence on the first mistake."""
        for name in given:
            if name not in cls.model_fields:
                known = ", ".join(cls.model_fields) or "none"
                raise ScndError(f"this method has no option '{name}'; it has {known}")
        try:
            return cls.model_validate(dict(given))
        except ValidationError as error:
            mistake = error.errors()[0]
            if not mistake["loc"]:  # a rule on several options together
                raise ScndError(f"these options do not go together: {mistake['msg']}") from None
            name = str(mistake["loc"][0])
            if wanted := _numbers_allowed(cls.model_json_schema()["properties"][name]):
                raise ScndError(f"the option {name} must be {wanted}, not {given[name]!r}") from None
            raise ScndError(f"the option {name} cannot be {given[name]!r}: {mistake['msg']}") from None


@dataclass(frozen=True)
class Method:
    options: type[MethodOptions] = MethodOptions
    # Whether a run may choose a solver, and so take a licence. Linear programs that go to HiGHS do not count.
    uses_solver: bool = True
    # The default suits a method that holds only arrays. A solver that holds the whole program needs more.
    mb_per_thousand_flows: float = 1.0
    proves_bound: bool = True  # if it has the time

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that were given, each in its declared type."""
        return self.options.read(given).model_dump(exclude_unset=True, exclude_none=True)


def _numbers_allowed(schema: Mapping[str, Any]) -> str | None:
    """An option's range in words, from its JSON schema. None if it is not a number."""
    schema = schema.get("anyOf", [schema])[0]
    kind = {"integer": "a whole number", "number": "a number"}.get(schema.get("type", ""))
    if kind is None:
        return None
    if "minimum" in schema and "maximum" in schema:
        if (schema["type"], schema["minimum"], schema["maximum"]) == ("integer", 0, 1):
            return "0 or 1"
        return f"{kind} from {schema['minimum']:,} to {schema['maximum']:,}"
    limits = [words.format(schema[key]) for key, words in _LIMIT_WORDS.items() if key in schema]
    return f"{kind} {' and '.join(limits)}".strip()
