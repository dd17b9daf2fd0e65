"""Signs that a test is going astray, or that its log or settings are not what they should be.

The messages name arguments in backticks.
"""

from collections.abc import Iterator

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.response.advice.knowledge import Knowledge
from simcore.response.designs.bayes import SIGMA_REACH
from simcore.response.designs.design import Design
from simcore.response.printing import to_scale
from simcore.response.samples import ShotLog

# The Bayesian design shoots in a tail on purpose, so its runs of one outcome are longer.
_LONG_RUN = {"bruceton": 8, "langlie": 6, "neyer": 7, "bayes": 15}
# From so many shots on, a test that was set up well seldom lacks an overlap; and the likely cause if it does.
_WITHOUT_OVERLAP = {
    "bruceton": (30, "the `step` may be too large to show the scatter"),
    "langlie": (20, "the scatter may be too small to see at these stresses"),
    "neyer": (20, "`sigma_guess` or `resolution` may be much larger than the scatter"),
}


def departures(design: Design, x: Floats, advised: Floats) -> Bools:
    """The shots that were further from their advice than rounding would explain."""
    far: Bools = np.abs(x - advised[:-1]) > 0.25 * max(design.spread, np.ptp(x) / 10 if x.size else 0)
    return far


def wild_shot(design: Design, log: ShotLog, advised: Floats) -> str | None:
    """The first shot far beyond both its advice and all before it. Those after it are then advised badly."""
    x, rules = design.to_x(log.stress), design.rules
    advised, before = advised[: x.size], np.append(rules.start, x)[:-1]
    least = np.minimum(advised, np.minimum.accumulate(before))
    most = np.maximum(advised, np.maximum.accumulate(before))
    # A test may begin anywhere in its range.
    least[:1], most[:1] = rules.low, rules.high
    wild = np.flatnonzero(np.maximum(least - x, x - most) > np.maximum(most - least, 3 * design.spread))
    if not wild.size:
        return None
    first = wild[0]
    wanted = float(design.to_stress(advised[first]))
    return (
        f"The shot at {log.stress[first]:.12g} in row {log.rows[first]:,} is very far from the "
        f"{to_scale(wanted, abs(log.stress[first] - wanted) / 10)} that the {design.name} design advised. "
        "Check it for a typing mistake, since it bears on every figure after it."
    )


def _on_outcomes(design: Design, failed: Bools, known: Knowledge) -> Iterator[str]:
    way = "rises" if design.direction == "rising" else "falls"
    check = f"Check that failure grows likelier as the stress {way} (`direction`), and which outcome is the failure"
    if known.verdict == "reversed":
        yield (
            f"So far the failures are at stresses no harsher than the survivals. {check}. "
            "If both are right, it is chance, and more shots will mend it."
        )
    elif known.verdict == "one-outcome" and failed.size >= _LONG_RUN[design.name]:
        yield f"All {failed.size:,} shots {'failed' if failed[0] else 'survived'}. {check}."
    elif known.verdict == "no-overlap" and design.name in _WITHOUT_OVERLAP:
        enough, cause = _WITHOUT_OVERLAP[design.name]
        if failed.size >= enough:
            yield f"The outcomes do not overlap after {failed.size:,} shots: {cause}."


def _on_range(design: Design, x: Floats, failed: Bools, known: Knowledge) -> Iterator[str]:
    """These two designs believe their settings, whatever the shots say."""
    if design.name not in ("langlie", "bayes") or x.size < _LONG_RUN["langlie"]:
        return
    rules = design.rules
    # Where the median seems to be: at the fit's, or else between the outcomes.
    after, before = x[~failed].max(initial=-np.inf), x[failed].min(initial=np.inf)
    if known.median:
        after = before = design.to_x(known.median.best)
    # Langlie's shots only creep up to a limit.
    margin = design.spread / 4 * (design.name == "langlie")
    if min(after, before) > rules.high - margin or max(after, before) < rules.low + margin:
        yield (
            f"The median may lie outside `low` to `high`, and the {design.name} design assumes that it does not. "
            "Widen them, or go on with the neyer design."
        )
    sigma, least, most = known.sigma, rules.spread / SIGMA_REACH, rules.spread * SIGMA_REACH
    if design.name == "bayes" and sigma and x.size >= 15 and not least <= sigma.best <= most:
        yield (
            f"The bayes design assumes a sigma from {least:.3g} to {most:.3g}, and the shots suggest "
            f"{sigma.best:.2g}. Consider another `sigma_guess`."
        )


def _on_advice(design: Design, stress: Floats, advice: float) -> Iterator[str]:
    for key, end in zip(("min_stress", "max_stress"), design.rig_range, strict=True):
        if getattr(design, key) is not None and abs(advice - end) <= 1e-12 * abs(end):
            yield f"The advice is held at `{key}`. If it stays there, the rig may not reach the stresses that matter."
    given = [end for end in (design.low, design.start) if end is not None]
    if advice < 0 <= min([*given, *stress]) and design.min_stress is None:
        yield "The advice is below zero. If no such stress can be applied, give `min_stress`."
    size = "step" if design.name == "bruceton" and design.step else "sigma_guess"
    rules = design.rules
    factor = rules.spread * rules.rig.log_base
    is_too_wide = factor > np.log(10) or 0 < rules.high - rules.low < rules.spread
    if design.model.is_log and design.name != "langlie" and is_too_wide:
        yield (
            f"`{size}` is on the {design.transform} scale, where {design.spread:.6g} is a factor of "
            f"{np.exp(min(factor, 700)):.3g} in stress. For a scatter of 10%, give "
            f"{0.1 / design.rules.rig.log_base:.2g}."
        )


def doubts(
    design: Design,
    log: ShotLog,
    advised: Floats,
    advice: float,
    known: Knowledge,
    *,
    is_ordered: bool,
) -> list[str]:
    """`advised` is on the scale of x, with a value before each shot and one after the last, which is `advice`."""
    x, failed = design.to_x(log.stress), log.failed
    wild = wild_shot(design, log, advised) if is_ordered else None
    found = [
        *filter(None, [wild]),
        *_on_outcomes(design, failed, known),
        *_on_range(design, x, failed, known),
    ]
    strays = int(departures(design, x, advised).sum())
    if is_ordered and strays >= max(3, x.size / 3):
        found.append(
            f"{strays:,} of the {x.size:,} shots are far from what the {design.name} design would have advised. "
            "Check that the rows are in the order of the test, first shot first, and that the settings are those "
            "that you began with."
        )
    return [*found, *_on_advice(design, log.stress, advice)]
