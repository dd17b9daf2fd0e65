"""The data options as keys of a study file."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from simcore.errors import InputError
from studies.data_files.tables.options import DataOptions
from studies.study_files.checking import Section, brief


def _word(given: object, info: ValidationInfo) -> str | int:
    if not isinstance(given, str | int):
        raise InputError(f"{info.field_name} must be text in quotes or a whole number, not {brief(given)}")
    return given


def _rows(given: object, info: ValidationInfo) -> list[str | int]:
    return [_word(item, info) for item in (given if isinstance(given, list) else [given])]


_AS_GIVEN = PlainSerializer(lambda given: given)
_Word = Annotated[str | int, PlainValidator(_word), _AS_GIVEN]


class TableKeys(Section):
    """The keys that any table takes."""

    sheet: _Word | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: Annotated[list[str | int], PlainValidator(_rows), _AS_GIVEN] | None = None

    def data_options(self) -> DataOptions:
        return DataOptions(**{key: value for key, value in self if key in DataKeys.model_fields})


class DataKeys(TableKeys):
    """A mixin for the section of a study that reads stress data."""

    failure_value: _Word | None = None
    pass_value: _Word | None = None
    stress_column: _Word | None = None
    failures_column: _Word | None = None
    tests_column: _Word | None = None
    passes_column: _Word | None = None
    group_column: _Word | None = None
