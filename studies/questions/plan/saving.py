"""Any plan as a sequential study, which `run` evaluates and `assess --plan` follows."""

import textwrap
import tomllib
from collections.abc import Sequence
from pathlib import Path

from simcore.errors import InputError
from simcore.planning.result import Plan
from simcore.rules.arguments import requirement

_HEADING = "# A test plan, saved by simcore plan."
_KEYS = {"kind", "theta_crit", "theta_good", "producer_risk", "n", "theta", "policies"}
_THETA_STEPS = 20


def _is_saved_plan(target: Path) -> bool:
    """A study that has been built on a saved plan is the user's own work."""
    try:
        text = target.read_text(encoding="utf-8-sig")
        study = tomllib.loads(text)
    except ValueError:
        return False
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
    return [
        "The saved study has no lot size, so it gives the risks of this plan for an endless supply of units, "
        "which are usually higher."
    ] * ("lot_size" in found._asked)


def _array(values: Sequence[float]) -> str:
    lines = textwrap.wrap(", ".join(map(repr, values)), 96)
    return "[\n    " + "\n    ".join(lines) + ",\n]" if lines[1:] else f"[{lines[0]}]"


def _study_text(found: Plan) -> str:
    asked, looks = found._asked, found.looks or (found.n,)
    # As they were asked, since a lot rounds them to whole units.
    bad = asked.get("theta_bad") or requirement(asked.get("theta_crit"), asked.get("reliability"))
    good = asked.get("theta_good", bad / 2)
    grid = (float(f"{min(2 * bad, 1) * step / _THETA_STEPS:.12g}") for step in range(1, _THETA_STEPS + 1))
    is_every_test = len(looks) == found.n > 1
    lines = [
        _HEADING,
        "# At each look n, accept on at most accept_max failures (-1 is never), and reject on reject_min or more.",
        'kind = "sequential"',
        f"theta_crit = {bad!r}",
        f"theta_good = {good!r}",
        *([f"producer_risk = {asked['producer_risk']!r}"] if "producer_risk" in asked else []),
        f"n = {{ from = 1, to = {found.n} }}" if is_every_test else f"n = {_array(looks)}",
        f"theta = {_array(sorted({good, bad, *grid}))}",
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

    with replacing(target) as draft:
        draft.write_text(_study_text(found), encoding="utf-8")
