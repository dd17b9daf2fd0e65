"""An upper confidence bound on the system's failure probability from its components' tests, with no prior.

From the leaves up, each gate is replaced by the tests of one unit that would say as much: by Lindstrom and Madden's
rule in series, and by the Maximus rule in parallel. The bound is Clopper and Pearson's for those tests.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from simcore.distributions.quantiles import beta_quantile
from simcore.system.model import Model
from simcore.system.structure.gates import Expression, Gate, gate_uses

_TINY = 1e-100


class Classical(NamedTuple):
    """`note` names the method, or says why the bound is NaN."""

    bound: float
    note: str
    warnings: tuple[str, ...] = ()


class _Record(NamedTuple):
    """The share of `tests` that failed. A known probability has infinitely many."""

    share: float
    tests: float

    @property
    def is_known(self) -> bool:
        return math.isinf(self.tests)

    def bound(self, level: float) -> float:
        if self.is_known:
            return self.share
        return beta_quantile(self.tests * self.share + 1, self.tests * (1 - self.share), level, 0.0)


def _chance(gate: Gate, shares: Sequence[float]) -> float:
    if gate.threshold > 1:
        return math.prod(shares)
    return 1.0 if 1 in shares else abs(math.expm1(sum(math.log1p(-share) for share in shares)))


def _joined(gate: Gate, inputs: Sequence[_Record]) -> _Record:
    share, fewest = _chance(gate, [each.share for each in inputs]), min(each.tests for each in inputs)
    deciding = _Record(float(gate.threshold == 1), math.inf)
    if deciding in inputs:
        return deciding
    if gate.threshold == 1 or math.isinf(fewest):
        return _Record(share, fewest)
    # The tests are those for which one more failure would raise the share as much as one more on every input.
    tested = [each for each in inputs if not each.is_known]
    seen = math.prod(each.share for each in tested)
    raised = math.prod(each.share + (1 - each.share) / (each.tests + 1) for each in tested)
    tests = fewest if seen == 1 else (1 - raised) / max(raised - seen, 1e-15 * seen, _TINY)
    # A known backup lets through only its share of the failures, as if they came from so many more tests.
    passing = math.prod(each.share for each in inputs if each.is_known)
    return _Record(share, tests / max(passing, tests * _TINY))


def _bound(root: Expression, records: dict[Expression, _Record], level: float) -> float:
    """Known probabilities at the top are taken exactly: the bound is that of the rest, put through their gates."""
    above = []
    while isinstance(root, Gate) and not records[root].is_known:
        tested = [part for part in root.inputs if not records[part].is_known]
        above.append((root, [records[part].share for part in root.inputs if records[part].is_known]))
        if len(tested) > 1:
            top = _joined(root, [records[part] for part in tested])
            break
        root = tested[0]
    else:
        top = records[root]
    bound = top.bound(level)
    for gate, known in reversed(above):
        bound = _chance(gate, [bound, *known]) if known else bound
    return bound


def obstacle(model: Model) -> str | None:
    """Why there is no classical bound, if there is none."""
    if not model.testable:
        return "every probability is known, so there are no tests to bound"
    untested = [model.types[number].name for number in model.testable if not model.types[number].tests]
    if len(untested) == len(model.testable):
        return "no component has any tests"
    if untested:
        others = len(untested) - 1
        return f"{untested[0]!r}{f' and {others:,} more have' if others else ' has'} no tests"
    if any(kind.is_helper for kind in model.types):
        return "tests of single units say nothing of failures from a common cause"
    gates = gate_uses(model.root)
    for part, uses in Counter(part for gate in gates for part in gate.inputs).items():
        if uses > 1:
            while isinstance(part, Gate):
                part = part.inputs[0]
            return f"{part!r} is used in more than one place, and the method needs each unit to be used once"
    for gate in gates:
        if 1 < gate.threshold < len(gate.inputs):
            return (
                f"a gate fails when {gate.threshold:,} of its {len(gate.inputs):,} inputs do, and the method "
                "covers only series and parallel"
            )
    return None


def _shortfall(redundancy: int, level: float, *, shares_tests: bool) -> tuple[str, ...]:
    """Where the coverage can be below the level. The method's page has the figures."""
    is_high = (redundancy >= 2 and level > 0.95) or (redundancy >= 4 and level > 0.9)
    if not (is_high or (redundancy >= 2 and level < 0.9 and shares_tests)):
        return ()
    return (
        f"With {redundancy:,} tested units backing each other up, the classical bound is approximate, and at this "
        "level it can hold less often than its confidence says. Leave some margin.",
    )


def classical_bound(model: Model, level: float) -> Classical:
    if reason := obstacle(model):
        return Classical(math.nan, f"There is no classical bound, because {reason}.")
    records: dict[Expression, _Record] = {
        unit: _Record(float(kind.means[0]), math.inf)
        if kind.is_known
        else _Record(kind.failures / kind.tests, kind.tests / len(kind.units))
        for kind in model.types
        for unit in kind.units
    }
    gates = gate_uses(model.root)
    # The most tested units in a least set of failures that fails the part.
    redundancy = {unit: int(not record.is_known) for unit, record in records.items()}
    for gate in reversed(gates):
        widths = [redundancy[part] for part in gate.inputs]
        redundancy[gate] = max(widths) if gate.threshold == 1 else sum(widths)
        records[gate] = _joined(gate, [records[part] for part in gate.inputs])
    method = "Maximus" if any(gate.threshold > 1 for gate in gates) else "Lindstrom-Madden"
    note = f"The classical bound is by the {method} method, from the components' tests alone."
    if known := sum(kind.is_known for kind in model.types):
        note += (
            f" It takes {known:,} untested {'probabilities' if known > 1 else 'probability'} as exactly known, "
            "and holds only if that is right."
        )
    if shares_tests := bool(model.shared):
        note += " A type's tests are divided evenly among its units."
    warnings = _shortfall(redundancy[model.root], level, shares_tests=shares_tests)
    return Classical(_bound(model.root, records, level), note, warnings)
