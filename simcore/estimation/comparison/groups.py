"""The two groups of a comparison, from pairs of counts or from labelled columns."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from simcore.errors import InputError, unknown_name
from simcore.estimation.comparison.classical import Tally
from simcore.estimation.counts import counts_of
from simcore.rules.arguments import Mistakes, outcome
from simcore.sweeps.cautions import some_of

PLACES = ("first", "second")

_EARLIER = {"before", "pre", "old", "original", "baseline", "control", "previous", "unmodified"}
_LATER = {"after", "post", "new", "fixed", "modified", "improved", "redesign", "redesigned", "revised"}


class Pair(NamedTuple):
    """`labels` is None for bare counts."""

    first: Tally
    second: Tally
    labels: tuple[str, str] | None = None
    no_tests: int = 0
    warnings: tuple[str, ...] = ()


def _two(name: str, given: Any) -> list[Any]:
    is_listed = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | set)
    values = list(given) if is_listed and getattr(given, "ndim", 1) == 1 else [given]
    if given is None or len(values) != 2:
        found = "it is missing" if given is None else f"it has {len(values):,}"
        raise InputError(f"`{name}` needs two counts, for the first group and for the second, and {found}")
    return values


def _from_counts(tests: Any, failures: Any) -> Pair:
    mistakes = Mistakes()
    columns = mistakes.check(_two, "tests", tests), mistakes.check(_two, "failures", failures)
    mistakes.raise_any()
    tallies = []
    for place, n, m in zip(PLACES, *columns, strict=True):
        try:
            tallies.append(outcome(n, m))
        except InputError as error:
            mistakes.found += [f"in the {place} group, {problem}" for problem in error.problems]
    mistakes.raise_any()
    return Pair(tallies[0], tallies[1])


def _labelled(place: str, wanted: object, labels: list[str]) -> str | None:
    if wanted is None:
        return None
    text = str(wanted).strip()
    alike = [text] if text in labels else [label for label in labels if label.casefold() == text.casefold()]
    if len(alike) != 1:
        raise InputError(f"`{place}`: {unknown_name('group', text, labels)}")
    return alike[0]


def _chosen(labels: list[str], first: object, second: object) -> tuple[str, str]:
    """In the order of the data, unless they are named."""
    one, other = _labelled("first", first, labels), _labelled("second", second, labels)
    if len(labels) < 2 or (len(labels) > 2 and None in (one, other)):
        found = f"{len(labels):,} group{'s' * (len(labels) != 1)} ({some_of([repr(label) for label in labels], 8)})"
        mend = "; name the two with `first` and `second`" * (len(labels) > 2)
        raise InputError(f"a comparison takes two groups, and `by` gives {found}{mend}")
    if one is not None and one == other:
        raise InputError(f"`first` and `second` both name {one!r}; name two groups")
    one = one or next(label for label in labels if label != other)
    return one, other or next(label for label in labels if label != one)


def _seems_reversed(first: str, second: str) -> bool:
    ones, others = (set(re.findall(r"[a-z]+", label.casefold())) for label in (first, second))
    return bool(ones & _LATER or others & _EARLIER) and not (ones & _EARLIER or others & _LATER)


def _from_columns(groups: Mapping[str, Tally], first: object, second: object, no_tests: int) -> Pair:
    one, other = _chosen(list(groups), first, second)
    doubt = (
        f"{one!r} comes first in the data, so this asks whether {other!r} is the better one. To ask the "
        f"opposite, name {one!r} as the second group (--second, or second= in Python)."
    )
    is_doubtful = first is None and second is None and _seems_reversed(one, other)
    return Pair(groups[one], groups[other], (one, other), no_tests, (doubt,) * is_doubtful)


def pair_of(
    tests: Any, failures: Any, data: Any, by: Any, failure_value: object, first: object, second: object
) -> Pair:
    """From the arguments of `compare`."""
    if by is not None:
        counts = counts_of(tests, failures, data, by, failure_value)
        pair = _from_columns(counts.groups, first, second, counts.no_tests)
    elif unused := [
        name
        for name, value in {
            "data": data,
            "failure_value": failure_value,
            "first": first,
            "second": second,
        }.items()
        if value is not None
    ]:
        raise InputError(
            *(f"`{name}` needs `by`, the column that says which group each test is in" for name in unused)
        )
    else:
        pair = _from_counts(tests, failures)
    if empty := [place for place, (n, _) in zip(PLACES, pair[:2], strict=True) if n == 0]:
        raise InputError(
            *(f"the {place} group has no tests, so there is nothing to compare" for place in empty)
        )
    return pair
