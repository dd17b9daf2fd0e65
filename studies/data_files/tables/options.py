"""The few settings that settle what a data file leaves ambiguous."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from simcore.errors import InputError

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_SPAN = re.compile(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?")


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """`as_flags` makes messages speak of `--sheet`, not of `sheet`."""

    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: str | int | Sequence[str | int] | None = None
    failure_value: str | int | bool | None = None
    pass_value: str | int | bool | None = None
    stress_column: str | int | None = None
    failures_column: str | int | None = None
    tests_column: str | int | None = None
    passes_column: str | int | None = None
    group_column: str | int | None = None
    as_flags: bool = False

    def spelled(self, key: str, value: object = None) -> str:
        """The option as the user would type it."""
        name = "--" + key.replace("_", "-") if self.as_flags else key
        if value is None:
            return name
        if self.as_flags:
            return f"{name} {value}" if re.fullmatch(r"\w[\w.,-]*", str(value)) else f'{name} "{value}"'
        return f"{name} = {value}" if isinstance(value, int) else f'{name} = "{value}"'

    def decimal_mark(self) -> str | None:
        if self.decimal is None:
            return None
        if self.decimal.lower() not in _DECIMAL_MARKS:
            raise InputError(f"{self.spelled('decimal')} must be point or comma, not {self.decimal!r:.60}")
        return _DECIMAL_MARKS[self.decimal.lower()]

    def codec(self) -> str | None:
        if self.encoding is None:
            return None
        # Windows shows its code pages as bare numbers, or as windows-936.
        name = re.sub(r"^(?:windows[-_ ]?)?(?=[0-9]+$)", "cp", self.encoding.strip().lower())
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise InputError(
                f"{self.spelled('encoding')} must name an encoding, such as cp1251, gbk, cp949 or shift-jis, "
                f"not {self.encoding!r:.60}"
            ) from None
        return name

    def skipped_spans(self) -> list[tuple[int, int]]:
        """First and last rows, in rising order of the first."""
        if self.skip_rows is None:
            return []
        items = [self.skip_rows] if isinstance(self.skip_rows, str | int) else self.skip_rows
        spans = []
        for piece in (piece for item in items for piece in str(item).split(",")):
            match = _SPAN.fullmatch(piece)
            if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
                raise InputError(
                    f"{piece!r:.60} is no row or range of rows; write, say, {self.spelled('skip_rows', '5,9-12')}"
                )
            spans.append((int(match[1]), int(match[2] or match[1])))
        return sorted(spans)
