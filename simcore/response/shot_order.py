"""Whether a log bears out what is said of how its stresses were chosen."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.errors import InputError
from simcore.response.advice.doubts import wild_shot
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import replay
from simcore.response.model import TRANSFORMS, Model
from simcore.response.printing import stress_text, to_scale
from simcore.response.procedure import Procedure
from simcore.response.samples import Sample, ShotLog

# The order is not stored with fixed stresses, so a summary knows of these findings by their words.
LOOKS_ADAPTIVE = "stresses look adaptive"
STRAYS = "shots do not follow the"

_FEWEST_SHOTS = 8
_SHUFFLES = 2000
# Each is the most shuffled logs that may look as adaptive. A user who says "fixed" is doubted less readily.
_UNSAID_DOUBT, _SAID_DOUBT = 0.01, 0.001
# Halving the first gap is evidence too, and so less is needed from the moves.
_HALVING_WEIGHT = 30
_LEAST_FOLLOWING = 0.7
_MOST_JUDGED = 200
_MOST_NAMED = 3
# Another transform must miss the shots by this many times less, and misses below this share of their range are nil.
_CLEARLY_BETTER, _NEGLIGIBLE_MISS = 4, 0.001


def _following(x: Floats, failed: Bools) -> Floats:
    """The share of moves that go down after a failure or up after a survival, for each row."""
    share: Floats = (np.sign(np.diff(x)) == np.where(failed[..., :-1], -1, 1)).mean(axis=-1)
    return share


def _halves_first_gap(x: Floats, failed: Bools) -> bool:
    """As Neyer's and Langlie's designs do once both outcomes have occurred. A few fixed levels do it by chance."""
    after = int((failed != failed[0]).argmax()) + 1
    if not 1 < after < x.size or 2 * np.unique(x).size <= x.size:
        return False
    low, high = x[:after][~failed[:after]].max(), x[:after][failed[:after]].min()
    return bool(abs(x[after] - (low + high) / 2) < 0.01 * (high - low))


def _follows_outcomes(log: ShotLog, sign: float, doubt: float) -> bool:
    """Stresses in a random order also tend to fall after a failure, so the log is compared with its shuffles."""
    x, failed = sign * log.stress[:_MOST_JUDGED], log.failed[:_MOST_JUDGED]
    moves = np.diff(x)
    if x.size < _FEWEST_SHOTS or not moves.min() < 0 < moves.max():
        return False
    if (seen := _following(x, failed)) < _LEAST_FOLLOWING:
        return False
    doubt *= _HALVING_WEIGHT if _halves_first_gap(x, failed) else 1
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(x.size), (_SHUFFLES, 1)), axis=1)
    return bool((_following(x[orders], failed[orders]) >= seen).mean() <= doubt)


def _is_a_staircase_tally(sample: Sample, sign: float) -> bool:
    """Each step down from a level undoes a step up to it, whatever the order in which the rows were saved."""
    order = slice(None, None, int(sign))
    failures, survivals = sample.failures[order], (sample.tests - sample.failures)[order]
    unmatched = np.append(failures, 0) - np.append(0, survivals)
    # The walk from its start to its end leaves one unmatched step on each rung between.
    rungs = np.flatnonzero(unmatched)
    is_one_walk = (
        abs(unmatched.sum()) == rungs.size and (np.diff(rungs) == 1).all() and (abs(unmatched) <= 1).all()
    )
    is_filled = min(failures.sum(), survivals.sum()) >= _FEWEST_SHOTS and sample.tests.max() > 2
    return bool(is_one_walk and is_filled and sample.tests.size > 2 and np.ptp(sample.tests) > 1)


def _suspicion(sample: Sample, model: Model, *, is_said: bool) -> str | None:
    log = sample.log
    if log and _follows_outcomes(log, model.sign, _SAID_DOUBT if is_said else _UNSAID_DOUBT):
        moves = np.diff(model.sign * log.stress)
        is_staircase = _is_a_staircase_tally(sample, model.sign) and bool(moves.all())
        return f"they follow the outcomes{', as in a bruceton staircase' * is_staircase}"
    if not is_said and _is_a_staircase_tally(sample, model.sign):
        return "the counts are those of a bruceton staircase"
    return None


def _usual_miss(log: ShotLog, design: Design) -> float:
    """The mean distance in stress from the shots to their advice, less the worst tenth, which may be overruled."""
    stress, failed = log.stress[:_MOST_JUDGED], log.failed[:_MOST_JUDGED]
    misses = np.abs(stress - design.to_stress(replay(design, design.to_x(stress), failed)[0][:-1]))
    return float(np.sort(misses)[: stress.size - stress.size // 10].mean())


def _on_transform(sample: Sample, model: Model, procedure: Procedure) -> str | None:
    """Over the tested stresses two scales can differ by very little, and yet give very different claims."""
    log = sample.log
    assert log
    if log.stress.size < _FEWEST_SHOTS or log.stress.min() <= 0:
        return None
    own = _usual_miss(log, procedure.designs[sample.label])
    if own <= _NEGLIGIBLE_MISS * np.ptp(log.stress):
        return None
    keys, misses = {"design": procedure.name, **procedure.settings}, {model.transform: own}
    designs: dict[str, Design] = {}
    for transform in (name for name in TRANSFORMS if name != model.transform):
        scale = Model(transform=transform, direction=model.direction)
        with suppress(InputError):
            other = Procedure.checked(keys, [sample], scale, has_transform=True)
            designs[transform] = other.designs[sample.label]
            misses[transform] = _usual_miss(log, designs[transform])
    best = min(misses, key=misses.__getitem__)
    if _CLEARLY_BETTER * misses[best] >= own:
        return None
    # A typing mistake upsets the advice on every scale, and on some more than others.
    design = designs[best]
    if wild_shot(design, log, replay(design, design.to_x(log.stress), log.failed)[0]):
        return None
    return (
        f"The {STRAYS} {procedure.name} design with `transform` {model.transform} nearly as well as with "
        f"`transform` {best}. The scale can move a claim a long way, so give the one on which the test ran, and "
        "any `resolution` to which its stresses were rounded."
    )


def _strays(sample: Sample, design: Design) -> str | None:
    """Shots may be rounded, and the odd one overruled. It is plain only when a third are far from the advice."""
    assert sample.log
    x = design.to_x(sample.log.stress)
    advised = replay(design, x, sample.log.failed)[0][:-1]
    if design.name == "bruceton":
        allowed = 0.4 * design.spread
    else:
        gaps = np.diff(np.unique(x))
        allowed = max(
            0.15 * float(np.subtract(*np.quantile(x, [0.75, 0.25]))), 0.6 * gaps.min(initial=np.ptp(x))
        )
    far = np.flatnonzero(np.abs(x - advised) > max(allowed, 1e-6 * design.spread))
    wild = wild_shot(design, sample.log, advised)
    if far.size < max(3, x.size / 3):
        return wild
    count = f"The {STRAYS} {design.name} design: {far.size:,} of {x.size:,} are far from its advice"
    check = "the order of the rows, `design` and its settings, `transform` and `direction`."
    if wild:
        return f"{wild} {count}. If that row is right, check {check}"
    first = far[0]
    wanted = to_scale(float(design.to_stress(advised[first])), float(np.ptp(sample.stress)))
    return (
        f"{count}, first in row {sample.log.rows[first]:,}, at {stress_text(sample.log.stress[first], sample.stress)} "
        f"in place of {wanted}. A claim holds its confidence only for the design that was used. Check {check}"
    )


def _findings(
    samples: Sequence[Sample], model: Model, procedure: Procedure, is_said: bool
) -> Iterator[tuple[str, str]]:
    for sample in samples:
        if procedure.is_adaptive:
            design = procedure.designs[sample.label]
            if found := _on_transform(sample, model, procedure) or _strays(sample, design):
                yield sample.label, found
        elif reason := _suspicion(sample, model, is_said=is_said):
            yield (
                sample.label,
                (
                    f"The {LOOKS_ADAPTIVE}: {reason}. If so, the limits can hold less often than they state. "
                    "Name their `design`, and ask for `claims`."
                ),
            )


def order_warnings(
    samples: Sequence[Sample], model: Model, procedure: Procedure, *, is_said: bool
) -> list[str]:
    """They name keys in backticks. `is_said` tells that the user named a design, if only `fixed`."""
    owners: dict[str, list[str]] = {}
    for label, text in _findings(samples, model, procedure, is_said):
        owners.setdefault(text, []).append(label)
    found = [
        f"For {', '.join(labels)}: " * (len(labels) < len(samples)) + text for text, labels in owners.items()
    ]
    if rest := [label for labels in list(owners.values())[_MOST_NAMED:] for label in labels]:
        return [*found[:_MOST_NAMED], f"The same goes for {', '.join(rest)}."]
    return found


def is_in_doubt(warnings: Iterable[str]) -> bool:
    return any(words in warning for warning in warnings for words in (LOOKS_ADAPTIVE, STRAYS))
