"""A plan as a technician follows it: in a sentence if it is short, and as a table."""

from itertools import groupby, pairwise
from typing import NamedTuple

from simcore.planning.result import Plan
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted

_MOST_SPOKEN_LOOKS, _MOST_SPOKEN_LIMITS = 3, 6
_TABLE = "The plan to follow"


class _Step(NamedTuple):
    """The limits that hold at the looks from `first` to `last`."""

    first: int
    last: int
    accept_max: int
    reject_min: int

    @property
    def can_reject(self) -> bool:
        return self.reject_min <= self.last


def _is_every_test(found: Plan) -> bool:
    return len(found.looks or ()) == found.n


def _steps(found: Plan) -> list[_Step]:
    looks, accept, reject = found.looks or (), found.accept_max or (), list(found.reject_min or ())
    if not _is_every_test(found):
        return list(map(_Step, looks, looks, accept, reject))
    # A limit that is out of reach may as well be the next one, if that is out of reach too.
    for place in reversed(range(len(looks) - 1)):
        if min(reject[place : place + 2]) > looks[place]:
            reject[place] = reject[place + 1]
    runs = groupby(zip(looks, accept, reject, strict=True), lambda look: look[1:])
    return [_Step(run[0][0], run[-1][0], *limits) for limits, same in runs if (run := list(same))]


def allowed_words(failures: int) -> str:
    return f"at most {counted(failures, 'failure')}" if failures else "no failures"


def fixed_instruction(n: int, max_failures: int) -> str:
    return f"Run {counted(n, 'test')}, and accept on {allowed_words(max_failures)}."


def _ordinal(count: int) -> str:
    ending = "th" if 10 < count % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
    return f"{count:,}{ending}"


def _either(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])}{',' * (len(parts) > 2)} or {parts[-1]}" if parts[1:] else parts[0]


def _stage(step: _Step) -> str:
    actions = [f"accept on {allowed_words(step.accept_max)}"] * (step.accept_max >= 0)
    if step.reject_min == step.accept_max + 1:
        actions.append("otherwise reject" if actions else "reject")
    else:
        actions += [f"reject on {step.reject_min:,} or more{' failures' * (not actions)}"] * step.can_reject
        actions.append("otherwise go on" if actions else "go on")
    return ", ".join(actions[:-1]) + ", and " * (len(actions) > 1) + actions[-1]


def _unit_by_unit(steps: list[_Step]) -> list[str]:
    """Nothing if there are too many limits to say, or if the one for rejecting ever falls."""
    accepts = {step.accept_max: step.first for step in reversed(steps) if step.accept_max >= 0}
    rejects = {step.reject_min: step.last for step in steps if step.can_reject}
    falls = any(later.reject_min < step.reject_min for step, later in pairwise(steps))
    if falls or not (accepts and rejects) or max(len(accepts), len(rejects)) > _MOST_SPOKEN_LIMITS:
        return []
    accepting = [
        f"at test {test:,} with {allowed_words(count)}"
        if not place
        else f"at {test:,} with at most {count:,}"
        for place, (count, test) in enumerate(sorted(accepts.items()))
    ]
    rejecting: list[str] = []
    for count, test in rejects.items():
        failure = _ordinal(count) + " failure" * (not rejecting)
        article = "an" if failure.startswith(("8", "11th", "18th")) else "a"
        failure = "failure" if (count, test) == (1, steps[-1].last) else failure
        rejecting.append(
            f"any {failure}" if test == steps[-1].last else f"{article} {failure} by test {test:,}"
        )
    return ["Test one unit at a time.", f"Accept {_either(accepting)}.", f"Reject on {_either(rejecting)}."]


def instruction(found: Plan) -> list[str]:
    steps, by_table = _steps(found), f'and stop as the table "{_TABLE}" says.'
    if found.n == 0:
        return [f"Do not test: {'accept' if found.max_failures == 0 else 'reject'} the product as it is."]
    if len(found.looks or ()) == 1:
        return [fixed_instruction(found.n, found.max_failures)]
    if _is_every_test(found):
        return _unit_by_unit(steps) or [f"Test one unit at a time, up to {found.n:,}, {by_table}"]
    if len(steps) > _MOST_SPOKEN_LOOKS:
        return [f"Run up to {found.n:,} tests in {len(steps):,} stages, {by_table}"]
    return [
        f"After {counted(step.last, 'test')}{' in all' * (place > 0)}, {_stage(step)}."
        for place, step in enumerate(steps)
    ]


def steps_table(found: Plan) -> TextTable:
    rows = [
        [
            " to ".join(dict.fromkeys((f"{step.first:,}", f"{step.last:,}"))),
            f"{step.accept_max:,}" if step.accept_max >= 0 else "-",
            f"{step.reject_min:,}" if step.can_reject else "-",
        ]
        for step in _steps(found)
    ]
    note = "Count tests and failures from the start, and keep testing until a limit is met."
    note += " A dash means that you cannot decide that way yet." * any("-" in row for row in rows)
    return TextTable(_TABLE, ["after test", "accept if failures <=", "reject if failures >="], rows, note)
