"""Figures of a cube of policies, n and theta, for decision and sequential studies.

Reading is what takes time on a large cube, so each figure picks the policies and points that it can show.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats
from simcore.limits import TIE_TOLERANCE
from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.lots import real_theta
from studies.kinds.decision import outcome_plots
from studies.kinds.decision.all_policies import shown_limits
from studies.kinds.decision.grids import Grid, Policy, read_grid
from studies.kinds.decision.outcome_plots import Chances
from studies.kinds.decision.terms import Terms, terms_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import either_side, evenly, shown_policies, some_policies, study_axis
from studies.presentation.figure_style import COLOURS
from studies.presentation.picture import Picture
from studies.presentation.wording import counted

_JUDGED = {"p_correct": "Correct decision", "p_wrong": "Wrong decision", "p_no_decision": "No decision"}
_DECIDED = {"p_accept": "Accept", "p_reject": "Reject", "p_no_decision": "No decision"}

_MOST_POINTS = 1000
_MOST_POINTS_IN_GROUPS = 400
_MOST_GROUPS = 6
# To draw one figure, about this many of a cube's files are read at most.
_MOST_FILES = 100
_ENVELOPE_FILES = 40
_ENVELOPE_POLICIES = 20_000
_ENVELOPE_POINTS = 1_000_000


def is_logarithmic(results: ResultFolder, key: str) -> bool:
    """As the study says, or where it lists values that a linear scale would crowd into one end."""
    written, axis = results.study[key], study_axis(results, key)
    if isinstance(written, Mapping):
        return written.get("scale") == "log" and axis.size > 1
    positive = axis[axis > 0]
    return bool(positive.size >= 3 and positive[-1] >= 30 * positive[0] and np.median(axis) < 0.15 * axis[-1])


def _thetas(results: ResultFolder, most: int) -> Floats:
    theta = study_axis(results, "theta")
    if theta.size <= most:
        return theta
    lowest, highest = study_axis(results, "theta_crit")[[0, -1]]
    good = results.study.get("theta_good")
    near = np.unique(either_side(theta, lowest, good) + either_side(theta, highest, good))
    return near[evenly(near.size, most)]


def _theta_title(terms: Terms, theta: float, theta_crit: Floats) -> str:
    meets = meets_requirement(real_theta(theta, theta_crit, terms.lot_size), theta_crit)
    side = " (meets the limit)" if meets.all() else "" if meets.any() else " (misses it)"
    return f"{terms.name} = {terms.value(theta, float(theta_crit[0]))}{side}"


def _is_judged(results: ResultFolder, grid: Grid) -> bool:
    """Rejecting is not called wrong for a product right at the limit, nor for one that the user did not choose."""
    is_chosen = grid.theta.size == study_axis(results, "theta").size or "theta_good" in results.study
    return is_chosen and not np.isclose(grid.theta, grid.theta_crit[:, None], TIE_TOLERANCE, 0).any()


def _along_n(results: ResultFolder, grid: Grid) -> Chances:
    terms = terms_of(results)
    cases = [_theta_title(terms, theta, grid.theta_crit) for theta in grid.theta]
    values = {name: array.swapaxes(1, 2) for name, array in grid.values.items()}
    is_log, is_stepped = grid.n.size > 1 and is_logarithmic(results, "n"), results.kind == "sequential"
    outcomes = _JUDGED if _is_judged(results, grid) else _DECIDED
    return Chances(grid.labels, cases, grid.n, "Tests, n", is_log, outcomes, values, None, is_stepped)


def _along_theta(results: ResultFolder, grid: Grid) -> Chances:
    cases = [f"{'by ' * (results.kind == 'sequential')}n = {n:,}" for n in grid.n]
    terms, is_log = terms_of(results), is_logarithmic(results, "theta")
    chances = Chances(grid.labels, cases, grid.theta, terms.axis_title, is_log, _DECIDED, grid.values)
    return replace(chances, marks=grid.theta_crit, is_reliability=terms.is_reliability)


def _spread(axis: NDArray[Any], most: float) -> NDArray[Any]:
    return axis[evenly(axis.size, max(2, int(most)))]


def _files_each(results: ResultFolder) -> float:
    """The files of the cube that one policy fills."""
    if results.manifest.computed_tables:
        return 0
    return results.manifest.part_count / results.files.rows("policies")


def _points(results: ResultFolder, policies: int) -> int:
    """How many values of an axis to draw. Where a policy fills many files, each value may cost one."""
    if _files_each(results) > 1 and policies * _files_each(results) > _MOST_FILES:
        return max(25, _MOST_FILES // policies)
    return _MOST_POINTS if policies <= len(COLOURS) else _MOST_POINTS_IN_GROUPS


def policies_left_out(results: ResultFolder, shown: int) -> str:
    count = results.files.rows("policies")
    return f" It covers {shown:,} of the {count:,} policies, from all through the study." * (shown < count)


def _selection(results: ResultFolder, chances: Chances, key: str) -> str:
    """Sentences on what a figure leaves out."""
    points, text = study_axis(results, key).size, policies_left_out(results, len(chances.policies))
    if chances.x.size < points:
        text += f" It uses {chances.x.size:,} of the {points:,} values of {key}, so finer detail is lost."
    return text


def _groups(policies: Sequence[Policy]) -> list[list[int]]:
    """Positions of policies that are alike in rule, level and having a set of priors, few enough to overlay."""
    alike: dict[object, list[int]] = {}
    for place, policy in enumerate(policies):
        is_set = (policy["mean_low"], policy["strength_low"]) != (
            policy["mean_high"],
            policy["strength_high"],
        )
        alike.setdefault((policy["rule"], policy["level"], is_set), []).append(place)
    found = list(alike.values()) if len(alike) <= _MOST_GROUPS else [list(range(len(policies)))]
    return [
        part.tolist() for group in found for part in np.array_split(group, -(-len(group) // len(COLOURS)))
    ]


def _named(results: ResultFolder, chances: Chances, key: str, caption: str, where: str) -> list[Picture]:
    """`caption` is for a figure of all three outcomes. `where` ends that of a figure of one."""
    name, notes = f"decisions-against-{key}", _selection(results, chances, key)
    if chances.limits("p_accept"):
        limits, binomial = ("Black lines", "diamonds") if chances.x.size == 1 else ("Bands", "dashed lines")
        notes = f" {limits} show the simulation's 95% limits, and {binomial} the plain binomial.{notes}"
    if chances.x.size == 1:
        return [Picture(name, caption + notes, outcome_plots.bars(chances))]
    if len(chances.policies) <= len(COLOURS):
        return [
            Picture(
                name,
                f"{caption} A chance that is always zero has no panel.{notes}",
                outcome_plots.lines(chances),
            )
        ]
    pictures: list[Picture] = []
    groups = _groups(shown_policies(results))
    for column, outcome in _DECIDED.items():
        # Rejecting is what the others leave, so it is drawn only if nothing else happens.
        if column == "p_reject" and not chances.is_zero("p_accept"):
            continue
        if figure := outcome_plots.grouped_lines(replace(chances, outcomes=_DECIDED), column, groups):
            what = "no decision" if column == "p_no_decision" else f"{outcome.lower()}ing"
            text = f"The chance of {what} {where} Like policies share a row, unless it is all zero.{notes}"
            pictures.append(Picture(f"no-decision-against-{key}" if pictures else name, text, figure))
    return pictures


def _when(results: ResultFolder, grid: Grid) -> str:
    tests = counted(int(grid.n[0]), "test") if grid.n.size == 1 else "n tests"
    return f"{'by' if results.kind == 'sequential' else 'after'} {tests}."


def _judging(results: ResultFolder, grid: Grid) -> str:
    if not _is_judged(results, grid):
        return f"The chance of each decision {_when(results, grid)}"
    terms = terms_of(results)
    limit = f"the limit of {terms.quality(terms.limit)}" if terms.limit else "the policy's limit"
    return (
        f"The chance of a correct decision, a wrong one or none {_when(results, grid)} It counts as correct to "
        f"accept a product that meets {limit}, however narrowly, and to reject any other."
    )


def against_n(results: ResultFolder) -> list[Picture]:
    """The decisions as tests are added, at a few values of theta."""
    policies, n = shown_policies(results), study_axis(results, "n")
    is_grouped = len(policies) > len(COLOURS) and n.size > 1
    thetas = _thetas(results, 2 if is_grouped else 4)
    grid = read_grid(results, policies, _spread(n, _points(results, len(policies))), thetas)
    return _named(results, _along_n(results, grid), "n", _judging(results, grid), _when(results, grid))


def against_theta(results: ResultFolder) -> list[Picture]:
    """The operating characteristic, at the largest n and one or two others."""
    policies, n, theta = shown_policies(results), study_axis(results, "n"), study_axis(results, "theta")
    shares = (0.25, 1) if len(policies) > len(COLOURS) else (0.125, 0.5, 1)
    if n.size > len(shares):
        # Before any policy can accept, the curves are flat.
        can_accept = np.any([limits.accept_max[0] >= 0 for limits in shown_limits(results).values()], axis=0)
        n = n[can_accept.argmax() :]
        n = n[np.unique([int(np.ceil(share * n.size)) - 1 for share in shares])]
    grid = read_grid(results, policies, n, _spread(theta, _points(results, len(policies))))
    quality = "reliability" if terms_of(results).is_reliability else "failure probability"
    where = f"against the true {quality}. A dotted upright line, where drawn, is the limit."
    if size := terms_of(results).lot_size:
        where += f" Each point is for a whole number of bad units in the lot of {size:,}."
    caption = f"The operating characteristic: the chance of each decision {where}"
    return _named(results, _along_theta(results, grid), "theta", caption, where)


def across_policies(results: ResultFolder) -> Picture:
    """As `against_n`, but the spread over all policies, or over as many as can be read quickly."""
    if results.manifest.part_count <= _ENVELOPE_FILES:
        policies = some_policies(results, _ENVELOPE_POLICIES)
    else:
        places = max(8, int(_ENVELOPE_FILES / 2 / max(1, _files_each(results))))
        policies = some_policies(results, places, neighbours=_ENVELOPE_POLICIES // _ENVELOPE_FILES)
    points = min(_points(results, len(policies)), _ENVELOPE_POINTS / len(policies))
    n = _spread(study_axis(results, "n"), points)
    grid = read_grid(results, policies, n, _thetas(results, 2), limits=False)
    chances = _along_n(results, grid)
    whole = len(policies) == results.files.rows("policies")
    caption = (
        f"The spread over {'all ' * whole}{len(policies):,} policies. {_judging(results, grid)}"
        f"{_selection(results, chances, 'n')}{'' if whole else ' Others may lie outside the range shown.'}"
    )
    return Picture("spread-over-policies", caption, outcome_plots.envelopes(chances))


def cube_pictures(results: ResultFolder) -> list[Picture]:
    """Those of the figures above that suit the study's shape."""
    pictures = against_n(results)
    if study_axis(results, "theta").size > 2:
        pictures += against_theta(results)
    if len(shown_policies(results)) < results.files.rows("policies"):
        pictures.insert(0, across_policies(results))
    return pictures
