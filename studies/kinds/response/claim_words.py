"""The sentences that state a response study's claims, and say what they rest on."""

import math
from collections.abc import Iterator, Sequence

from simcore.response.claiming import Claim
from studies.kinds.response.answer import DETAILED_GROUPS
from studies.kinds.response.views import ResponseResults
from studies.presentation.wording import counted, percent

_MOST_LEADING = 3
# The trade gives its names to probabilities at least this near 0 or 1.
_TAIL = 0.05


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def stress_shown(results: ResponseResults, claim: Claim, stress: float | None = None) -> str:
    """The claim's own stress, or another on its side; rounded to the safe side."""
    stress = claim.stress if stress is None else stress
    if not claim.is_bounded(stress):
        return "none"
    return results.stresses_shown(claim.group, math.nan, stress, stress)[1 + (claim.side == "above")]


def share_words(claim: Claim) -> str:
    return f"at {'most' if claim.is_at_most else 'least'} {percent(claim.probability)}"


def _is_in_a_tail(claim: Claim) -> bool:
    return not _TAIL < claim.probability < 1 - _TAIL


def trade_name(claim: Claim) -> str:
    """With a falling curve the name depends on what was called a failure, which a remark explains."""
    if claim.group.model.sign < 0 or not _is_in_a_tail(claim):
        return ""
    return "no-fire" if claim.is_at_most else "all-fire"


def _place(results: ResponseResults, claim: Claim) -> str:
    return f"{'at or ' * (claim.method == 'exact')}{claim.side} {results.with_unit(stress_shown(results, claim))}"


def _most_cautious(claims: Sequence[Claim]) -> Claim:
    return max(claims, key=lambda claim: claim.outwards * claim.stress)


def _statement(results: ResponseResults, same: Sequence[Claim]) -> Iterator[str]:
    """Of one probability and side, over the groups."""
    made, first = [claim for claim in same if claim.is_supported], same[0]
    what, level = f"{share_words(first)} fail", f"with {percent(first.confidence)} confidence"
    name = trade_name(first)
    if made[DETAILED_GROUPS:]:
        worst = _most_cautious(made)
        whose = f"each of the {len(made)} groups" + " that support a claim" * (len(made) < len(same))
        text = f"{_place(results, worst)}, {what} in {whose}, {level}"
        text += f" ({f'the {name} level, ' * bool(name)}set by {worst.group.sample.label})"
    elif made:
        places = _listed([_place(results, claim) + results.of(claim.group) for claim in made])
        several = len(made) > 1
        text = f"{places}, {what}, {level}{' each' * several}" + f" (the {name} level{'s' * several})" * bool(
            name
        )
    if made:
        yield f"{text[0].upper()}{text[1:]}."
    if lacking := [claim.group.sample.label for claim in same if not claim.is_supported]:
        whose = (
            f" of {_listed(lacking) if len(lacking) <= DETAILED_GROUPS else counted(len(lacking), 'group')}"
        )
        yield (
            f"The tests{whose * (len(same) > 1)} support no claim of a stress {first.side} which {what}, {level}"
            + f" (the {name} level is not shown)" * bool(name)
            + "."
        )


def _leading(results: ResponseResults) -> list[list[Claim]]:
    """Those that the conclusion states: all of a few, or else the outermost."""
    claims = results.claims
    if len(claims) <= _MOST_LEADING:
        return claims
    return [claims[0], claims[-1]]


def _on_trust(results: ResponseResults, made: Sequence[Claim]) -> Iterator[str]:
    """Reasons not to sign, which must not be parted from the claims."""
    that = "these claims" if made[1:] else "this claim"
    if results.doubts_design and results.is_adaptive:
        yield f"Do not sign {that} yet: the shots do not follow the {results.design} design, which was named."
    elif results.doubts_design:
        yield f"The test looks adaptive. If it was, do not sign {that}: name its design, and ask again."
    groups = dict.fromkeys(claim.group for claim in made if not claim.needs_no_curve)
    reasons = {
        "the curve fits poorly": [group for group in groups if group.fits_poorly],
        f"the data do not show a {results.model.direction} curve": [
            group for group in groups if group.fit["verdict"] == "reversed"
        ],
    }
    for reason, owners in reasons.items():
        if owners and len(results.groups) > 1:
            yield f"Do not sign for {_listed([group.sample.label for group in owners])} yet: {reason}."
        elif owners:
            yield f"Do not sign {that} yet: {reason}."


def _on_shape(results: ResponseResults, made: Sequence[Claim]) -> Iterator[str]:
    resting = [claim for claim in made if claim.rests_on_shape]
    if not resting:
        if all(claim.needs_no_curve for claim in made):
            yield "The tests show as much with no curve assumed."
        return
    figures = [stress_shown(results, claim) for claim in resting]
    is_one, is_few = len(resting) == 1, len(resting) <= DETAILED_GROUPS
    subject = "This" if is_one else "These"
    if len(resting) < len(made):
        subject = (
            f"The claim{'s' * (not is_one)} at {_listed(figures)}" if is_few else "Most claims in the tails"
        )
    outside = [figure for figure, claim in zip(figures, resting, strict=True) if claim.extrapolated]
    scale = "log" if results.model.is_log else "linear"
    text = f"{subject} rest{'s' * is_one} on the {results.model.link} curve's shape on a {scale} scale"
    if len(outside) == len(resting):
        text += f", and lie{'s' * is_one} beyond the stresses tested"
    elif outside and is_few:
        text += f", and {_listed(outside)} lie{'s' * (len(outside) == 1)} beyond the stresses tested"
    changes: dict[str, list[str]] = {}
    for claim, figure in zip(resting, figures, strict=True):
        link, stress = claim.most_cautious_link
        if (other := stress_shown(results, claim, stress)) != figure:
            outcome = "no claim" if other == "none" else other
            changes.setdefault(link, []).append(outcome + f" in place of {figure}" * (len(made) > 1))
    if not changes:
        yield f"{text}, but no other link is more cautious."
    elif is_few:
        given = ", and ".join(f"{link} gives {_listed(outcomes)}" for link, outcomes in changes.items())
        yield f"{text}. Of the other links, {given}."
    else:
        yield f"{text}. The table of claims shows what the other links give."


def claim_conclusion(results: ResponseResults) -> list[str]:
    leading = _leading(results)
    sentences = [sentence for same in leading for sentence in _statement(results, same)]
    made = []
    for same in leading:
        own = [claim for claim in same if claim.is_supported]
        made += [_most_cautious(own)] if own[DETAILED_GROUPS:] else own
    if not made:
        return sentences
    every = [claim for same in leading for claim in same if claim.is_supported]
    doubts = [*_on_trust(results, every), *_on_sign(results, made), *_on_shape(results, made)]
    return [*sentences, *doubts, *_on_meaning(results, made)]


def _on_meaning(results: ResponseResults, made: Sequence[Claim]) -> Iterator[str]:
    """Beside the trade's names, "fail" would read as "fail to fire"."""
    if any(map(trade_name, made)):
        yield (
            f'Here "fail" is the outcome that grows likelier as {results.stress_name} rises: for a no-fire or '
            "all-fire level, a firing and not a dud."
        )


def _on_sign(results: ResponseResults, made: Sequence[Claim]) -> Iterator[str]:
    if any(claim.side == "below" and claim.stress <= 0 <= claim.group.sample.stress[0] for claim in made):
        yield f"If {results.stress_name} cannot be negative, a claim below zero shows nothing."


def _how_to_ask(results: ResponseResults) -> str:
    side = "below" if results.model.sign > 0 else "above"
    return (
        f"For the stress {side} which at most 0.1% fail, with 95% confidence, ask for a claim: --claims 0.001, or "
        "claims = [0.001] in a study file or Python."
        + " For an inspection's a90/95, ask at 0.1."
        * (results.model.sign < 0)
    )


def _on_lack(results: ResponseResults) -> Iterator[str]:
    lacking = {claim.group for same in results.claims for claim in same if not claim.is_supported}
    if any(group.has_fit for group in lacking):
        yield (
            "Where there is a fit but no claim, the tests cannot rule out a curve that is almost flat. "
            "Test more units, some where few fail and some where most do."
        )


def claim_remarks(results: ResponseResults) -> list[str]:
    """What follows the conclusion. With no claims, it is how to ask for one."""
    if not results.claims:
        return [_how_to_ask(results)]
    firsts, remarks = [same[0] for same in results.claims], list(_on_lack(results))
    if results.model.sign < 0 and any(map(_is_in_a_tail, firsts)):
        remarks.append(
            "If a failure is a unit that does not fire, a claim of few failures is the all-fire level and one of many "
            "is the no-fire level. If a failure is a firing, the names are the other way round."
        )
    if any(claim.method == "calibrated" for same in results.claims for claim in same):
        remarks.append(
            f"The claims' confidence is calibrated by simulating the {results.design} design."
            if results.is_adaptive
            else "The claims' confidence is calibrated by simulating tests at these stresses, fixed beforehand."
        )
    return remarks
