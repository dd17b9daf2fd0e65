"""Orders in which a decision diagram might branch on its units. None is best for every structure."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from simcore.system.structure.gates import Expression, Gate, children_first

Order = tuple[Expression, ...]


def _grouped(parts: Sequence[Expression], sources: Sequence[Sequence[Expression]]) -> Order:
    """The units among `parts`, with each source's units moved up to its first."""
    number_of = {unit: number for number, source in enumerate(sources) for unit in source}
    groups: dict[int, list[Expression]] = {}
    for part in parts:
        if part in number_of:
            groups.setdefault(number_of[part], []).append(part)
    return tuple(unit for group in groups.values() for unit in group)


def orders(root: Expression, sources: Sequence[Sequence[Expression]]) -> Iterator[Order]:
    """The order given, and then those of walks that take each gate's inputs by some rule."""
    given = tuple(unit for source in sources for unit in source)
    yield given
    units = {unit: 1 << place for place, unit in enumerate(given)}
    under, uses = dict(units), Counter[Expression]()
    leaves = dict.fromkeys(units, 1)
    for part in children_first(root, units):
        if isinstance(part, Gate) and part not in units:
            under[part] = 0
            uses.update(part.inputs)
            leaves[part] = sum(leaves[child] for child in part.inputs)
            for child in part.inputs:
                under[part] |= under[child]
    rules: list[Callable[[Expression], object]] = [
        lambda part: -under[part].bit_count(),
        lambda part: under[part].bit_count(),
        lambda part: -uses[part],
    ]
    for rule in rules:
        yield _grouped(children_first(root, units, rule), sources)
