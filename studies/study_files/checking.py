"""Checking a study's sections so that every mistake is found in one pass."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_probability

if TYPE_CHECKING:
    from simcore.batch.work import Work


class Section(BaseModel):
    """A table of a study file."""

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Reading:
    """What a kind makes of a study file. `resolved` is plain JSON, with defaults filled in and data inline."""

    resolved: dict[str, Any]
    work: "Work"
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


def _probability(value: object, info: ValidationInfo) -> float:
    return check_probability(str(info.field_name), value)


def _count(value: object, info: ValidationInfo) -> int:
    return check_count(str(info.field_name), value)


Probability = Annotated[float, PlainValidator(_probability)]
# Takes 1e6 as well, which TOML reads as a float.
Count = Annotated[int, PlainValidator(_count)]

Model = TypeVar("Model", bound=Section)

_EXPECTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "list_type": "a list",
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "bool_type": "true or false",
}


def brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)


def _known_keys(model: type[Section], path: Sequence[str | int]) -> list[str]:
    for step in path:
        if step in model.model_fields:
            model = next(_sections_in(model.model_fields[str(step)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _describe(model: type[Section], error: ErrorDetails) -> list[str]:
    *path, last = error["loc"] or ("it",)
    if isinstance(last, int):
        last = f"item {last + 1} of {path.pop()}"
    within = "".join(f"{step + 1 if isinstance(step, int) else step}: " for step in path)
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [within + problem for problem in cause.problems]
    if error["type"] == "extra_forbidden":
        return [within + unknown_name("key", last, _known_keys(model, path))]
    if error["type"] == "missing":
        return [f"{within}{last} is missing; add it"]
    expected = _EXPECTED.get(error["type"])
    demand = f"must be {expected}" if expected else error["msg"].replace("Input should", "must")
    return [f"{within}{last} {demand}, not {brief(error['input'])}"]


class Problems:
    """Gathers mistakes, each with its place in the study, warnings, and notes on how data files were read."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []

    def add(self, place: str, *problems: str) -> None:
        self.found += [f"{place}: {problem}" if place else problem for problem in problems]

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Notes an `InputError` from the block, and carries on after it."""
        try:
            yield
        except InputError as error:
            self.add(place, *error.problems)

    def section(self, model: type[Model], content: object, place: str = "") -> Model | None:
        try:
            return model.model_validate(content, context=self.warnings)
        except ValidationError as errors:
            for error in errors.errors():
                self.add(place, *_describe(model, error))
            return None

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def resolved_keys(section: Section, **replaced: Any) -> dict[str, Any]:
    """A section's keys as JSON, without those that are unset."""
    dumped: Mapping[str, Any] = section.model_dump(mode="json", exclude_none=True, exclude=set(replaced))
    return {**dumped, **{key: value for key, value in replaced.items() if value is not None}}
