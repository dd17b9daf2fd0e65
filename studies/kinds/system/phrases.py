"""Lists of names, and plans, in words."""

from collections.abc import Mapping, Sequence


def listed(items: Sequence[str], most: int = 4) -> str:
    shown = [*items[: most - 1], f"{len(items) - most + 1:,} others"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def allocation(plan: Mapping[str, int], most: int = 8) -> str:
    tests = {name: count for name, count in plan.items() if count}
    names = sorted(tests, key=lambda name: -tests[name])[: most - 1] if len(tests) > most else list(tests)
    rest = sum(tests.values()) - sum(tests[name] for name in names)
    others = [f"{rest:,} on {len(tests) - len(names):,} others"] if rest else []
    return ", ".join([*(f"{tests[name]:,} on {name}" for name in names), *others]) or "no tests"
