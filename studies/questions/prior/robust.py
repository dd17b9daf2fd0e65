"""How the robust mixture is offered, with what it costs."""

import math
from collections.abc import Iterator

from simcore.estimation.priors.api import BuiltPrior
from simcore.estimation.priors.robust import DEFAULT_DISTRUST, RobustTests
from simcore.limits import MAX_TESTS
from simcore.rules.arguments import requirement
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, percent, percent_at_most
from studies.questions.prior.pasting import to_paste
from studies.questions.requirement import Terms


def _tests(n: int | None) -> str:
    return f"over {MAX_TESTS:,}" if n is None else f"{n:,}"


def _doubt(built: BuiltPrior) -> str:
    chance = percent(built._asked.get("distrust", DEFAULT_DISTRUST))
    return f"a chance of {chance} that the earlier tests do not apply"


def _goal(built: BuiltPrior) -> str:
    asked = built._asked
    required = Terms.of(asked).required(requirement(asked.get("theta_crit"), asked.get("reliability")))
    return f"{required} at {percent(asked['level'])} probability"


def _is_eased(row: RobustTests) -> bool:
    return row.robust is not None and row.robust < (math.inf if row.history is None else row.history)


def _cost(built: BuiltPrior) -> Iterator[str]:
    if not built.robust_tests:
        yield (
            "Add --theta-crit or --reliability to see what it costs in tests. If the history counts against your "
            "requirement, distrusting it makes acceptance easier."
        )
        return
    row = next(filter(_is_eased, built.robust_tests), built.robust_tests[0])
    failures = counted(row.failures, "failure") if row.failures else "no failures"
    yield (
        f"With {failures} it needs {_tests(row.robust)} test{'s' * (row.robust != 1)} to demonstrate {_goal(built)}, "
        f"against {_tests(row.history)} on the history alone and {_tests(row.uniform)} with no history."
    )
    if _is_eased(row):
        yield "So distrusting this history makes acceptance easier: do it only if the product may have improved."
    elif row.risk_at_limit and row.risk_at_limit > 1 - built._asked["level"]:
        yield (
            "It guards against a product far worse than its history, but one just at the requirement passes "
            f"that test {percent_at_most(row.risk_at_limit)} of the time."
        )


def conclusion(built: BuiltPrior) -> list[str]:
    """Only for someone who has stated a distrust, and so has come for the mixture."""
    if "distrust" not in built._asked or built._doubts or not built.robust_prior:
        return []
    return [f"The robust mixture below allows {_doubt(built)}.", *_cost(built)]


def offer(built: BuiltPrior) -> Iterator[str]:
    if built.robust_prior:
        is_eased = any(map(_is_eased, built.robust_tests))
        opening = (
            "This robust mixture"
            if is_eased
            else "The safe way to distrust a good history is a robust mixture. This one"
        )
        yield f"{opening} allows {_doubt(built)}, and lets them go as new tests contradict them:"
        yield from to_paste("robust", built.robust_prior)
        yield from () if conclusion(built) else _cost(built)


def tables(built: BuiltPrior) -> Iterator[TextTable]:
    if built.robust_tests:
        yield TextTable(
            f"Tests that demonstrate {_goal(built)}",
            ["failures", "history alone", "robust mixture", "no history", "risk at the limit"],
            [
                [
                    str(row.failures),
                    *map(_tests, (row.history, row.robust, row.uniform)),
                    "" if row.risk_at_limit is None else percent_at_most(row.risk_at_limit),
                ]
                for row in built.robust_tests
            ],
            "History alone: the earlier tests at full weight. No history: the uniform prior.\n"
            "Risk at the limit: the chance that a product just at the requirement passes the mixture's test.",
            text_columns=0,
        )
