"""Figures of a cube of policies, n and theta, for decision and sequential studies.

Reading is what takes time on a large cube, so each figure picks the policies and points that it can show.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats
from simcore.rules.verdicts import meets_requirement
from studies.kinds.decision import outcome_plots
from studies.kinds.decision.grids import Grid, read_grid
from studies.kinds.decision.outcome_plots import Chances
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import either_side, evenly, shown_policies, some_policies, study_axis
from studies.presentation.figure_style import COLOURS
from studies.presentation.picture import Picture
from studies.presentation.wording import counted, number, rounded

_JUDGED = {"p_correct": "Correct decision", "p_wrong": "Wrong decision", "p_no_decision": "No decision"}
_DECIDED = {"p_accept": "Accept", "p_reject": "Reject", "p_no_decision": "No decision"}

_MOST_POINTS = 1000
_MOST_POINTS_IN_STACKS = 400
# To draw one figure, about this many of a cube's files are read at most.
_MOST_FILES = 100
_ENVELOPE_FILES = 40
_ENVELOPE_POLICIES = 20_000
_ENVELOPE_POINTS = 1_000_000


def _is_logarithmic(results: ResultFolder, key: str, axis: NDArray[Any]) -> bool:
    """As the study says, or where it lists values that a linear scale would crowd into one end."""
    written = results.study[key]
    if isinstance(written, Mapping):
        return written.get("scale") == "log" and axis.size > 1
    positive = axis[axis > 0]
    return bool(positive.size >= 3 and positive[-1] >= 30 * positive[0] and np.median(axis) < 0.15 * axis[-1])


def _thetas(results: ResultFolder, most: int) -> Floats:
    theta = study_axis(results, "theta")
    if theta.size <= most:
        return theta
    lowest, highest = study_axis(results, "theta_crit")[[0, -1]]
    near = np.unique(either_side(theta, lowest) + either_side(theta, highest))
    return near[evenly(near.size, most)]


def _theta_title(theta: float, theta_crit: Floats) -> str:
    meets = meets_requirement(theta, theta_crit)
    side = " (good)" if meets.all() else "" if meets.any() else " (bad)"
    return f"theta = {rounded(theta, float(theta_crit[0]))}{side}"


def _along_n(results: ResultFolder, grid: Grid) -> Chances:
    cases = [_theta_title(theta, grid.theta_crit) for theta in grid.theta]
    values = {name: array.swapaxes(1, 2) for name, array in grid.values.items()}
    is_logarithmic = grid.n.size > 1 and _is_logarithmic(results, "n", study_axis(results, "n"))
    is_stepped = results.kind == "sequential"
    return Chances(grid.labels, cases, grid.n, "Tests, n", is_logarithmic, _JUDGED, values, None, is_stepped)


def _along_theta(results: ResultFolder, grid: Grid) -> Chances:
    cases = [f"{'by ' * (results.kind == 'sequential')}n = {n:,}" for n in grid.n]
    is_logarithmic = _is_logarithmic(results, "theta", study_axis(results, "theta"))
    title = "True failure probability, theta"
    return Chances(
        grid.labels, cases, grid.theta, title, is_logarithmic, _DECIDED, grid.values, grid.theta_crit
    )


def _spread(axis: NDArray[Any], most: float) -> NDArray[Any]:
    return axis[evenly(axis.size, max(2, int(most)))]


def _files_each(results: ResultFolder) -> float:
    """The files of the cube that one policy fills."""
    return results.manifest.part_count / results.files.rows("policies")


def _points(results: ResultFolder, policies: int) -> int:
    """How many values of an axis to draw. Where a policy fills many files, each value may cost one."""
    if _files_each(results) > 1 and policies * _files_each(results) > _MOST_FILES:
        return max(25, _MOST_FILES // policies)
    return _MOST_POINTS if policies <= len(COLOURS) else _MOST_POINTS_IN_STACKS


def _selection(results: ResultFolder, chances: Chances, key: str) -> str:
    """Sentences on what a figure leaves out."""
    count, points = results.files.rows("policies"), study_axis(results, key).size
    text = ""
    if len(chances.policies) < count:
        text += f" It covers {len(chances.policies):,} of the {count:,} policies, from all through the study."
    if chances.x.size < points:
        text += f" It uses {chances.x.size:,} of the {points:,} values of {key}, so finer detail is lost."
    return text


def _named(results: ResultFolder, chances: Chances, key: str, caption: str) -> Picture:
    if chances.x.size == 1:
        figure, limits = outcome_plots.bars(chances), "Black lines"
    elif len(chances.policies) <= len(COLOURS):
        figure, limits = outcome_plots.lines(chances), "Bands"
    else:
        figure, limits = outcome_plots.stacks(chances), "Black lines"
        caption += " The three chances are stacked, and add up to 1."
    if chances.limits("p_accept"):
        caption += f" {limits} show the simulation's 95% limits, where wide enough to see."
    return Picture(f"decisions-against-{key}", caption + _selection(results, chances, key), figure)


def _judging(results: ResultFolder, grid: Grid) -> str:
    when = "by" if results.kind == "sequential" else "after"
    tests = counted(int(grid.n[0]), "test") if grid.n.size == 1 else "n tests"
    limits = np.unique(grid.theta_crit)
    limit = number(limits[0]) if limits.size == 1 else "the policy's theta_crit"
    return (
        f"The chance of a correct decision, a wrong one or none {when} {tests}. It is correct to accept a good "
        f"product, whose theta is at most {limit}, and to reject a bad one."
    )


def against_n(results: ResultFolder) -> Picture:
    """Correct, wrong and no decision as tests are added, at a few values of theta."""
    policies, n = shown_policies(results), study_axis(results, "n")
    is_stacked = len(policies) > len(COLOURS) and n.size > 1
    thetas = _thetas(results, 2 if is_stacked else 4)
    grid = read_grid(results, policies, _spread(n, _points(results, len(policies))), thetas)
    return _named(results, _along_n(results, grid), "n", _judging(results, grid))


def against_theta(results: ResultFolder) -> Picture:
    """The operating characteristic, at the largest n and one or two others."""
    policies, n, theta = shown_policies(results), study_axis(results, "n"), study_axis(results, "theta")
    shares = (0.25, 1) if len(policies) > len(COLOURS) else (0.125, 0.5, 1)
    if n.size > len(shares):
        n = n[np.unique([int(np.ceil(share * n.size)) - 1 for share in shares])]
    grid = read_grid(results, policies, n, _spread(theta, _points(results, len(policies))))
    caption = (
        "The operating characteristic: the chance of each decision against the true failure probability. "
        "Accepting is correct up to theta_crit (a dotted upright line, where drawn), and rejecting beyond it."
    )
    return _named(results, _along_theta(results, grid), "theta", caption)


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
    pictures = [against_n(results)]
    if study_axis(results, "theta").size > 2:
        pictures.append(against_theta(results))
    if len(shown_policies(results)) < results.files.rows("policies"):
        pictures.insert(0, across_policies(results))
    return pictures
