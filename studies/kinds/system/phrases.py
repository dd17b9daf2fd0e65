"""Lists of names, plans and ranges, in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from studies.presentation.wording import lower_bound, probability, upper_bound

MOST_ROWS = 15


def listed(items: Sequence[str], most: int = 4) -> str:
    shown = [*items[: most - 1], f"{len(items) - most + 1:,} others"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def allocation(plan: Mapping[str, int], most: int = 8) -> str:
    tests = {name: count for name, count in plan.items() if count}
    names = sorted(tests, key=lambda name: -tests[name])[: most - 1] if len(tests) > most else list(tests)
    rest = sum(tests.values()) - sum(tests[name] for name in names)
    others = [f"{rest:,} on {len(tests) - len(names):,} others"] if rest else []
    return ", ".join([*(f"{tests[name]:,} on {name}" for name in names), *others]) or "no tests"


def figure(value: float) -> str:
    return probability(value) if value < 1 else f"{value:.4g}"


def span(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "undefined"
    if math.isclose(low, high, rel_tol=1e-9):
        return figure(high)
    return f"{lower_bound(low)} to {upper_bound(high)}"


def column_range(row: Mapping[str, Any], name: str) -> str:
    return span(row[f"{name}_low"], row[f"{name}_high"])


def selection(shown: int, count: int, which: str) -> str:
    return f": the {shown} {which} of {count:,}" if shown < count else ""


def left_out(shown: int, count: int, table: str) -> str:
    return f" For all {count:,} rows: simcore export FOLDER {table}" * (shown < count)
