"""A prior on its way from the earlier tests to its weight, with a sentence for each step."""

from dataclasses import dataclass, field

from simcore.errors import InputError
from simcore.estimation.priors.steps import Evidence, Knowledge, limits, move_mode, recommend_weight
from simcore.limits import MAX_STRENGTH
from simcore.rounding import rounded_down, rounded_up

Estimates = tuple[float | None, float | None, float | None]


@dataclass
class Draft:
    """`full` is the prior with nothing discounted. `record` is the earlier tests, if an opinion has bettered them."""

    evidence: Evidence
    steps: list[str]
    full: tuple[float, float]
    record: Evidence | None = None
    weight: float = 1.0
    cap: float = 1.0
    reason: str = "the estimates already state the uncertainty"
    state: Knowledge | None = None
    warnings: list[str] = field(default_factory=list)


def start(counts: tuple[int, int], dropped: int, likely: float | None, base: tuple[float, float]) -> Draft:
    failures, successes = counts
    steps = [f"Drop the no-tests ({dropped:,}): they say nothing of reliability."] if dropped else []
    steps.append(f"Start from the earlier failures and successes: Beta({failures}, {successes}).")
    if likely is not None:
        failures, successes, text = move_mode(failures, successes, likely)
        steps.append(text)
    evidence = Evidence(failures, successes, base)
    if 0 in evidence.shapes(1):
        never = "fail" if failures == 0 else "pass"
        raise InputError(
            f"Beta({failures}, {successes}) would claim for certain that the product can never {never}; "
            "set base to uniform or jeffreys, which adds that prior to the weighted tests"
        )
    # A likely value no better than the record is no reason to forget any of its failures.
    is_hopeful = likely is not None and likely < counts[0] / sum(counts)
    kept = failures if is_hopeful else max(failures, counts[0])
    record = Evidence(*counts, base) if kept < counts[0] else None
    return Draft(evidence, steps, Evidence(kept, successes, base).shapes(1), record)


def weigh(draft: Draft, differs: bool, planned: int | None, spread: str | None, estimates: Estimates) -> None:
    if differs and planned is None:
        raise InputError(
            "a difference is expected, so the weight depends on the tests to come; give planned_tests"
        )
    evidence, believed = draft.evidence, (estimates[0], estimates[2])
    if believed != (None, None):
        if spread is not None:
            raise InputError("give either spread, or low and high, from which the spread is judged")
        spread = "right" if evidence.spans(1, believed) else "too-narrow"
    draft.state = Knowledge(differs, None if planned is None else evidence.tests > planned, spread or "right")
    if planned and draft.state.is_capped:
        draft.cap = planned / evidence.tests
    draft.weight, draft.reason = recommend_weight(evidence, draft.state, draft.cap, believed)
    low, high = limits(*evidence.shapes(1))
    draft.steps += [
        "At full weight, the two-sided 99% limits on the failure probability are "
        f"{rounded_down(low):.4g} and {rounded_up(high):.4g}.",
        draft.state.describe(),
    ]


def settle(draft: Draft, weight: float | None, whole: bool) -> None:
    evidence = draft.evidence
    if weight is None:
        draft.steps.append(f"Weight {draft.weight:.4g}: {draft.reason}.")
    else:
        draft.steps.append(
            f"Weight {weight:.12g}, as given. The procedure gives {draft.weight:.4g}: {draft.reason}."
        )
        if weight > draft.cap:
            draft.warnings.append(
                f"At a weight above {draft.cap:.4g} the prior outweighs the planned tests, "
                "although they are expected to differ from the earlier ones."
            )
        draft.weight = weight
    if evidence.tests * draft.weight > MAX_STRENGTH:
        raise InputError(
            f"low and high are so close that the prior is worth over {MAX_STRENGTH:g} tests; part them"
        )
    actions = ["Multiply both shapes by the weight"] + ["round them"] * whole
    actions += [f"add the base Beta({evidence.base[0]:.6g}, {evidence.base[1]:.6g})"] * any(evidence.base)
    alpha, beta = evidence.shapes(draft.weight, whole)
    draft.steps.append(f"{', then '.join(actions)}: Beta({alpha:.6g}, {beta:.6g}).")
