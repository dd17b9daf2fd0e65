"""Any plan as a sequential study, which `run` evaluates and `assess --plan` follows."""

import textwrap
import tomllib
from collections.abc import Sequence
from pathlib import Path

from simcore.errors import InputError
from simcore.planning.request import DEFAULT_LEVEL
from simcore.planning.result import Plan
from studies.questions.plan.life import as_printed, lives_words
from studies.questions.requirement import prior_name
from studies.questions.saved_plan import LIFE_TITLE, life_title, prior_comment

_HEADING = "# A test plan, saved by simcore plan."
_KEYS = {"kind", "theta_crit", "theta_good", "producer_risk", "n", "theta", "policies", "finite_lot"}
_THETA_STEPS = 20


def _is_saved_plan(target: Path) -> bool:
    """A study that has been built on a saved plan is the user's own work."""
    try:
        text = target.read_text(encoding="utf-8-sig")
        study = tomllib.loads(text)
    except ValueError:
        return False
    if str(study.get("title")).startswith(LIFE_TITLE):
        del study["title"]
    policies = study.get("policies")
    return (
        text.startswith(_HEADING)
        and study.keys() <= _KEYS
        and isinstance(policies, list)
        and len(policies) == 1
    )


def check_replaceable(target: Path | None) -> None:
    if target and target.is_file() and not _is_saved_plan(target):
        raise InputError(
            f"--save {target}: that file holds something other than a saved plan; choose another name, or delete it"
        )


def saving_warnings(found: Plan) -> list[str]:
    if found._life_factor == 1:
        return []
    printed = as_printed(found)
    lives = printed.lifetimes or 1.0
    return [
        "Every failure probability in the saved study is for a test of "
        f"{lives_words(lives)}: there, {printed._in_test([found.theta_bad])[0]:.4g} stands for {found.theta_bad:.4g} "
        "in one life. simcore run reports those; assess --plan reads the lives and the shape from the study's title, "
        "and answers for one life."
    ]


def _array(values: Sequence[float]) -> str:
    lines = textwrap.wrap(", ".join(map(repr, values)), 96)
    return "[\n    " + "\n    ".join(lines) + ",\n]" if lines[1:] else f"[{lines[0]}]"


def _prior_comments(found: Plan) -> list[str]:
    """The table alone decides, so the priors are there for the record."""
    asked, comments = found._asked, []
    names = {
        key: " ".join(prior_name(asked[key]).split()) for key in ("prior", "design_prior") if key in asked
    }
    if "prior" in names:
        comments.append(prior_comment(names["prior"], float(asked.get("level", DEFAULT_LEVEL))))
    if "design_prior" in names:
        comments.append(f"# The design prior was {names['design_prior']}")
    return comments


def _life_lines(found: Plan) -> list[str]:
    if found.lifetimes is None or found.weibull_shape is None:
        return []
    return [
        "# assess --plan reads the lives and the shape from the title, so keep its words.",
        f'title = "{life_title(lives_words(found.lifetimes), found.weibull_shape)}"',
    ]


def _study_text(found: Plan) -> str:
    asked, looks = found._asked, found.looks or (found.n,)
    # As they were asked, since a lot rounds them to whole units.
    stated_good = found.theta_good if found._is_given else asked.get("theta_good", found._stated_bad / 2)
    good, bad, *points = found._in_test([stated_good, found._stated_bad, *(found.theta or ())])
    if bad == 1:
        raise InputError(
            "--save: this plan rules out only a lot in which every unit is bad, which no study can have as its "
            "requirement; test more units, or leave out --save"
        )
    grid = (float(f"{min(2 * bad, 1) * step / _THETA_STEPS:.12g}") for step in range(1, _THETA_STEPS + 1))
    is_every_test = len(looks) == found.n > 1
    lines = [
        _HEADING,
        "# At each look n, accept on at most accept_max failures (-1 is never), and reject on reject_min or more.",
        *_prior_comments(found),
        'kind = "sequential"',
        *_life_lines(found),
        *([f"finite_lot = {found._lot_size}"] if found._lot_size else []),
        f"theta_crit = {bad!r}",
        *([f"theta_good = {good!r}"] if good else []),
        *([f"producer_risk = {asked['producer_risk']!r}"] if good and "producer_risk" in asked else []),
        f"n = {{ from = 1, to = {found.n} }}" if is_every_test else f"n = {_array(looks)}",
        f"theta = {_array(sorted({good, bad, *points, *grid}))}",
        "",
        "[[policies]]",
        'name = "plan"',
        'rule = "table"',
        f"accept_max = {_array(found.accept_max or (found.max_failures,))}",
        f"reject_min = {_array(found.reject_min or (found.max_failures + 1,))}",
    ]
    return "\n".join(lines) + "\n"


def save_plan(found: Plan, target: Path) -> None:
    from simcore.batch.files import replacing

    text = _study_text(as_printed(found))
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8")
